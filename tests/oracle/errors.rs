//! A rule or an edit is an error exactly if some situation evaluates one.

use asimovian::{Error, Loader};

use crate::coverage::Coverage;
use crate::generate::Generator;
use crate::naive::{Fault, Plan, Step};
use crate::seeds;
use crate::text::{Padding, Writer};

const USUAL_SEEDS: u64 = 60;
const DRAWS: usize = 20;

#[test]
fn errors_in_the_text_agree_with_the_naive_checker() {
    let mut coverage = Coverage::default();
    for seed in seeds(USUAL_SEEDS).map(|seed| seed * 2 + 1) {
        let mut compare = |error: Option<Error>, fault: Option<Fault>, text: &str| {
            let is_invalid = matches!(error, Some(Error::Invalid(_)));
            assert_eq!(
                is_invalid,
                fault.is_some(),
                "seed {seed}: {error:?}, and naively {fault:?}\n\n{text}"
            );
            coverage.note("fault", &fault.map_or("None".into(), |fault| format!("{fault:?}")));
        };
        let (mut generator, plan) = Generator::new(seed);
        let mut writer = Writer::new(&plan, Padding::default(), seed);
        let file = writer.file(&[], &[]);
        let mut session = Loader::new().load(&file).expect(&file);
        for _ in 0..DRAWS {
            let (agents, fault) = generator.with_any_rule();
            let text =
                Writer::new(&Plan::blank(&agents, true), Padding::default(), seed).file(&[], &[]);
            compare(Loader::new().load(&text).err(), fault, &text);

            let edit = generator.any_edit(&plan);
            let (fault, text) = (edit.fault(&plan), writer.step(&Step { edits: vec![edit] }));
            compare(session.try_step(&*text).err(), fault, &format!("{file}learn {text}"));
        }
    }
    coverage.print();
    coverage.assert_met(
        "fault",
        &["None", "Index", "Range", "Division", "Overflow", "TwoValues", "Overlap"],
    );
}
