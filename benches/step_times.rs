//! Prints the mean microseconds that the library takes to judge each of some steps in turn:
//! `step_times FILE ROUNDS STEP…`. It is what the Python package is held against.

use std::error::Error;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [file, rounds, steps @ ..] = &arguments[..] else {
        return Err("FILE ROUNDS STEP…".into());
    };
    let (mut session, rounds) =
        (asimovian::Session::load(&std::fs::read_to_string(file)?)?, rounds.parse()?);
    let start = Instant::now();
    for step in steps.iter().cycle().take(rounds) {
        std::hint::black_box(session.try_step(step)?);
    }
    println!("{}", start.elapsed().as_secs_f64() * 1e6 / rounds as f64);
    Ok(())
}
