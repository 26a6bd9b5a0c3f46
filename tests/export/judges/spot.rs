//! Spot finds our automata equivalent to its own.

use super::{script, seeds};
use crate::common::Folder;
use crate::random::Generator;

#[test]
#[ignore = "needs Spot"]
fn spot_finds_our_automata_equivalent_to_its_own() {
    for seed in seeds(0..30) {
        let mut generator = Generator::new(seed);
        let (mut plan, mut accepted) = (generator.agents_text(), Vec::new());
        for number in 0..40 {
            let [p, q] = [(); 2].map(|()| generator.condition(1, true));
            let f = generator.formula(2 + number % 3);
            let (claim, runs) = match number % 10 {
                0 => (format!("{} ~> {}", p.plan, q.plan), format!("F({} & G!{})", p.spot, q.spot)),
                1 => (
                    format!("first {} ~> {}", p.plan, q.plan),
                    format!("!{0} U ({0} & G!{1})", p.spot, q.spot),
                ),
                2..=4 => (format!("possibly {}", f.plan), f.spot),
                _ => (f.plan, format!("!{}", f.spot)),
            };
            plan += &format!("property P{number}: {claim};\n");
            accepted.push(runs);
        }
        let choices = generator.agents.iter().flat_map(|agent| {
            [(".", &agent.actions), (" is ", &agent.states)].map(|(link, names)| {
                names.iter().map(|name| format!("{}{link}{name}", agent.name)).collect::<Vec<_>>()
            })
        });
        let choices: Vec<_> = choices.filter(|choice| !choice.is_empty()).collect();
        let folder = Folder::with("a.plan", &plan);
        folder.write(
            "a.json",
            serde_json::json!({"choices": choices, "accepted": accepted}).to_string(),
        );
        folder.run(&["export", "a.plan", "--to", "hoa", "-o", "a.hoa"]).exits(0);
        let report = script(&folder, "equivalent.py", &["a.hoa", "a.json"]);
        assert_eq!(report, "equivalent\n".repeat(40), "seed {seed}:\n{plan}");
    }
}

#[test]
#[ignore = "needs Spot"]
fn spot_reads_awkward_names() {
    let folder = Folder::with("a.plan", crate::awkward_plan());
    folder.run(&["export", "a.plan", "--to", "hoa", "-o", "a.hoa"]).exits(0);
    let program = "import spot\nfor a in spot.automata('a.hoa'): print(a.get_name())";
    let names = super::tool(&folder, "python3", &["-X", "utf8", "-c", program]);
    assert_eq!(names.lines().collect::<Vec<_>>(), crate::AWKWARD);
}
