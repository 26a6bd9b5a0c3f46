//! ABC judges the invariances of the exported circuit as `check` does.

use super::{seeds, tool};
use crate::common::{Folder, root};
use crate::random::Generator;

/// The fleets, each with its size.
const FLEETS: [(&str, u32); 4] = [("ring", 16), ("line", 10), ("table", 8), ("floor", 4)];
const STEPS: &str = "300";

/// Whether ABC proves the circuit for `a.plan`.
fn proves(folder: &Folder, options: &[&str]) -> bool {
    folder.run(&[&["export", "a.plan", "--to", "aiger", "-o", "a.aig"], options].concat()).exits(0);
    let report = tool(folder, "berkeley-abc", &["-c", "read_aiger a.aig; pdr -T 100"]);
    let is_proved = report.contains("Property proved");
    assert!(is_proved || report.contains("was asserted in frame"), "{report}");
    is_proved
}

#[test]
#[ignore = "needs ABC"]
fn abc_agrees_on_random_plans() {
    let mut counts = [0, 0];
    for seed in seeds(0..40) {
        for mut generator in [Generator::new(seed), Generator::with_variables(seed)] {
            // No dead end violates these, since the coin may fall either way.
            let mut plan = "agent Coin { actions heads, tails; }\n".to_owned();
            for number in 0..4 {
                let [p, q, r] = [(); 3].map(|()| generator.condition(1, true).plan);
                plan += &format!("property P{number}: never (Coin.heads & {p} & {q} & {r});\n");
            }
            plan += &generator.file(0);
            let folder = Folder::with("a.plan", &plan);
            let report = folder.run(&["check", "a.plan", "--format", "json"]).json();
            let holds = |number: usize| report["properties"][number]["final"] == "holds";
            for number in 0..4 {
                let name = format!("P{number}");
                assert_eq!(
                    proves(&folder, &["--property", &name]),
                    holds(number),
                    "{name} of\n{plan}"
                );
                counts[usize::from(holds(number))] += 1;
            }
            assert_eq!(proves(&folder, &[]), (0..4).all(holds), "all of\n{plan}");
        }
    }
    println!("{counts:?}");
    assert!(counts.iter().all(|&count| count > 0), "an invariance must both hold and fail");
}

#[test]
#[ignore = "needs ABC"]
fn abc_reads_awkward_names_and_the_smallest_plan() {
    assert!(!proves(&Folder::with("a.plan", crate::awkward_plan()), &[]));
    for (forbidden, holds) in [("false", true), ("x", false)] {
        let plan = format!(
            "agent A {{ actions x; initial state S {{ else goto S; }} }} property P: never {forbidden};"
        );
        assert_eq!(proves(&Folder::with("a.plan", plan), &[]), holds);
    }
}

#[test]
#[ignore = "needs ABC and Python"]
fn abc_proves_the_final_plans_of_fleets() {
    let generator = root().join("benches/fleet.py");
    for (seed, (family, size)) in seeds(1..2).flat_map(|seed| FLEETS.map(|fleet| (seed, fleet))) {
        let (folder, size, seed) = (Folder::empty(), size.to_string(), seed.to_string());
        let args = [
            generator.to_str().unwrap(),
            family,
            &size,
            "--safety",
            "--steps",
            STEPS,
            "--seed",
            &seed,
        ];
        folder.write("a.plan", tool(&folder, "python3", &args));
        let report = folder.run(&["check", "a.plan", "--engine=symbolic", "--format=json"]).json();
        let steps = report["steps"].as_array().unwrap();
        for outcome in ["admitted", "refused"] {
            assert!(
                steps.iter().any(|step| step["outcome"] == outcome),
                "{family}: none is {outcome}"
            );
        }
        assert!(proves(&folder, &["--engine=symbolic"]), "{family} {size}, seed {seed}");
    }
}
