//! Text, spans and decoding.
