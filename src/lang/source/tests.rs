use super::*;

const TEXT: &str = "// é\nagent Étape {}\n\n";

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

fn decode(bytes: &[u8]) -> Result<Source, DecodeError> {
    Source::decode("a.plan", bytes)
}

#[test]
fn every_form_reads_the_same_and_is_written_back_as_it_was() {
    for line_end in ["\n", "\r\n", "\r"] {
        let plain = TEXT.replace('\n', line_end);
        let marked = format!("\u{feff}{plain}");
        let mut forms = vec![(plain.chars().map(|c| c as u8).collect::<Vec<_>>(), true)];
        for text in [&plain, &marked] {
            forms.push((text.clone().into_bytes(), false));
            forms.push((utf16(text, u16::to_le_bytes), false));
            forms.push((utf16(text, u16::to_be_bytes), false));
        }
        for (bytes, is_guessed) in forms {
            let source = decode(&bytes).unwrap();
            assert_eq!((source.text(), source.is_windows_1252()), (TEXT, is_guessed));
            assert_eq!(source.encode(TEXT), bytes);
        }
    }
}

#[test]
fn mixed_line_ends_are_written_as_the_commonest() {
    let source = Source::new("a.plan", "a\r\nb\nc\r\nd\re");
    assert_eq!(source.text(), "a\nb\nc\nd\ne");
    assert_eq!(source.encode("a\nb"), b"a\r\nb");
}

#[test]
fn a_character_that_windows_1252_lacks_is_not_lost() {
    assert_eq!(decode(b"\x93\xe9\x94").unwrap().text(), "“é”");
    assert_eq!(decode(b"\xe9").unwrap().encode("é ∧ a"), "é ∧ a".as_bytes());
}

#[test]
fn what_is_not_text_is_refused() {
    let noise: Vec<u8> = (1..=255).collect();
    let lone_surrogate = b"\xff\xfe\x00\xd8a\x00";
    let utf32 = b"\xff\xfe\x00\x00a\x00\x00\x00";
    for bytes in [&b"\x7fELF\x02\x01\x01\x00"[..], &noise, lone_surrogate, utf32, b"\xff\xfea"] {
        assert_eq!(decode(bytes).unwrap_err(), DecodeError::Binary, "{bytes:?}");
    }
    for bytes in [&b""[..], b" \r\n", b"\xef\xbb\xbf", b"\xff\xfe"] {
        assert_eq!(decode(bytes).unwrap_err(), DecodeError::Empty, "{bytes:?}");
    }
    assert_eq!(decode(&vec![0; MAX_SOURCE_BYTES + 1]).unwrap_err(), DecodeError::TooLarge);
}

#[test]
fn positions_count_characters_from_one() {
    let source = Source::new("a.plan", "a\n\té😀x\n");
    let at = |offset| (source.position(offset).line, source.position(offset).column);
    assert_eq!([at(0), at(1), at(2), at(9), at(11)], [(1, 1), (1, 2), (2, 1), (2, 4), (3, 1)]);
    assert_eq!([1, 2, 3].map(|line| source.line_range(line)), [2..11, 11..11, 11..11]);
}
