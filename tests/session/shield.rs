//! `asimovian shield`, and the safe choices in the library, in `serve` and in the REPL.

use std::collections::{BTreeSet, HashSet};

use asimovian::{Budget, Error, Joint, Loader, Observed, Session, Stop};
use serde_json::{Value, json};

use crate::common::Folder;

const CLIFF: &str = include_str!("../../examples/cliff.plan");
const LAKE: &str = include_str!("../../examples/lake.plan");

/// Two carts on a ring, which can each be safe alone and collide together.
const CARTS: &str = "
agent Cart[i in 0..1] {
    actions wait, ahead, back;
    var at: 0..4 = 2 * i;
    initial state ON { on ahead do at := (at + 1) % 5; on back do at := (at - 1) % 5; else goto ON; }
}
fixed agent Bell { actions ring, hush; }
property Apart: never Cart[0].at == Cart[1].at;
property Answers: ring ~> Cart[0].at == 0 within 3;
property Gentle: always (Cart[1].ahead -> next !Cart[1].back);
property Returns: always possibly Cart[1].at == 3;
property Moves: always eventually Cart[0].ahead;
";

fn state(agent: &str, own: &str, [x, y]: [i64; 2]) -> Joint {
    let values = [(format!("{agent}.x"), x.to_string()), (format!("{agent}.y"), y.to_string())];
    values.into_iter().chain([(agent.into(), own.into())]).collect()
}

fn replies(plan: &str, requests: &[Value]) -> Vec<Value> {
    let lines: String = requests.iter().map(|request| format!("{request}\n")).collect();
    Folder::with("a.plan", plan).run_with_input(&["serve", "a.plan"], lines).exits(0).json_lines()
}

#[test]
fn the_cliff_and_the_lake_have_their_known_shields() {
    for (text, agent, own, [width, height], expected) in
        [(CLIFF, "Ground", "ON", [12, 4], (38, 141)), (LAKE, "Ice", "FROZEN", [8, 8], (28, 61))]
    {
        let mut session = Session::load(text).unwrap();
        let cells = (0..width * height).map(|cell| state(agent, own, [cell % width, cell / width]));
        let counts: Vec<_> =
            cells.map(|it| session.safe(&[], Some(&it)).unwrap().count()).collect();
        assert_eq!((counts.iter().filter(|&&it| it > 0).count(), counts.iter().sum()), expected);
        let remark = format!("{} of {} positions win", expected.0, width * height);
        assert_eq!(session.shield(&[]).unwrap().remarks, [remark]);
    }
}

/// Runs the plan and the plan with its watcher side by side, through every position of the second.
#[test]
fn the_watcher_blocks_exactly_the_unsafe_choices() {
    for (text, player) in [(CLIFF, "Walker"), (LAKE, "Skater"), (CARTS, "Cart")] {
        let folder = Folder::with("a.plan", text);
        let watcher = folder.run(&["shield", "a.plan", "--for", player]).exits(0).stdout;
        folder.run_with_input(&["fmt", "--check", "-"], watcher.trim_start()).exits(0);
        let mut both =
            [text.to_owned(), text.to_owned() + &watcher].map(|it| Session::load(&it).unwrap());
        let violated = both[1].properties().into_iter().filter(|it| it.counterexample.is_some());
        assert!(violated.map(|it| it.name).all(|name| name == "Moves"), "{watcher}");
        both.iter_mut().for_each(|session| drop(session.start(None).unwrap()));
        let (mut waiting, mut seen, mut blocked) = (vec![both], HashSet::new(), 0);
        while let Some([mut free, shielded]) = waiting.pop() {
            let choice = |it: Joint| it.iter().filter(|it| it.0.starts_with(player)).collect();
            let allowed: HashSet<Joint> = shielded.options().unwrap().map(choice).collect();
            assert_eq!(allowed, free.safe(&[player], None).unwrap().collect(), "{watcher}");
            blocked += free.options().unwrap().count() - shielded.options().unwrap().count();
            for action in shielded.options().unwrap() {
                let mut next = [free.clone(), shielded.clone()];
                let [_, position] = next.each_mut().map(|it| it.act(&action).unwrap());
                waiting.extend(seen.insert(position).then_some(next));
            }
        }
        assert!(blocked > 0 && seen.len() > 20);
    }
}

#[test]
fn the_command_says_what_it_does_not_enforce_and_how_the_world_wins() {
    let folder = Folder::with("a.plan", CARTS);
    let remarks = folder.run(&["shield", "a.plan"]).exits(0).stderr;
    assert!(remarks.contains("`Gentle` is enforced only as far as a finite run"), "{remarks}");
    assert!(remarks.contains("`Moves` (") && remarks.contains("is not enforced"), "{remarks}");
    let lost = folder.run(&["shield", "a.plan", "--for", "Cart[0]"]).exits(1);
    assert!(
        lost.stdout.is_empty() && lost.stderr.contains("the world can force"),
        "{}",
        lost.stderr
    );
    let misspelt = folder.run(&["shield", "a.plan", "--for", "Cart[0],Bel"]).exits(2).stderr;
    assert!(misspelt.contains("did you mean `Bell`"), "{misspelt}");
    folder.write("a.plan", CLIFF.replace("Walker", "Shield"));
    assert!(folder.run(&["shield", "a.plan"]).exits(0).stdout.contains("agent Shield2 {"));
}

#[test]
fn a_step_costs_what_it_touches_and_forks_keep_their_own_shields() {
    let text = CLIFF.replace("left;\n}", "left; initial state GO { else goto GO; } }");
    let budget = Budget::unlimited();
    let loader =
        Loader::new().constant("WIDTH", 100).constant("HEIGHT", 100).budget(budget.clone());
    let mut session = loader.load(text).unwrap();
    let work = |session: &mut Session, at| {
        let before = budget.progress();
        let count = session.safe(&[], Some(&state("Ground", "ON", at))).unwrap().count();
        (count, budget.progress() - before)
    };
    let (count, solving) = work(&mut session, [50, 50]);
    assert!(count == 4 && solving > 10_000);
    let mut fork = session.clone();
    let step = "Walker: change GO on up & Ground.y * WIDTH + Ground.x == 5050 block;";
    assert!(session.learn(step).unwrap().is_admitted());
    assert!(matches!(work(&mut session, [50, 50]), (3, mending) if mending < solving / 20));
    assert_eq!(work(&mut fork, [50, 50]), (4, 0));
    session.undo().unwrap();
    assert!(matches!(work(&mut session, [50, 50]), (4, mending) if mending < solving / 20));

    assert!(session.learn(step).unwrap().is_admitted());
    budget.cancel();
    let stopped = session.safe(&[], Some(&state("Ground", "ON", [0, 0]))).map(drop);
    assert!(matches!(stopped, Err(Error::Stopped(Stop::Interrupted))));
    budget.resume();
    assert_eq!(work(&mut session, [50, 50]).0, 3);
}

#[test]
fn an_episode_follows_what_the_live_run_does() {
    // No variable shows the bell, but a deadline hears it.
    let mut session = Session::load(CARTS).unwrap();
    let mut episode = session.episode(&[], [("Cart[0].at", Observed::Integer(1))]).unwrap();
    let blind = episode.advance(&mut session, &[2, 0], []);
    assert!(matches!(blind, Err(Error::Mismatch(it)) if it.contains("no variable shows")));

    let mut session = Session::load(&CARTS.replace("ring ~>", "Cart[1].wait ~>")).unwrap();
    let (mut episode, names) = (session.episode(&[], []).unwrap(), ["wait", "ahead", "back"]);
    session.start(None).unwrap();
    for turn in 0..200_usize {
        let number = |name: &str| names.iter().position(|it| *it == name).unwrap();
        let safe = session.safe(&[], None).unwrap();
        let safe: BTreeSet<Vec<_>> =
            safe.map(|it| it.iter().map(|it| number(it.1)).collect()).collect();
        let mask: Vec<_> = (0..6).map(|at| safe.iter().any(|it| it[at / 3] == at % 3)).collect();
        assert_eq!(episode.mask(&mut session).unwrap(), mask);
        let wanted = [turn * turn / 7 % 3, turn * 5 / 3 % 3];
        let distance = |it: &[usize]| it.iter().zip(wanted).filter(|(a, b)| *a != b).count();
        let mut choice = wanted;
        assert_eq!(
            episode.correct(&mut session, &mut choice).unwrap(),
            !safe.contains(&wanted[..])
        );
        assert_eq!(Some(&choice[..]), safe.iter().min_by_key(|it| distance(it)).map(|it| &it[..]));
        episode.advance(&mut session, &choice, []).unwrap();
        let action = Joint::from([("Cart[0]", names[choice[0]]), ("Cart[1]", names[choice[1]])]);
        assert_eq!(episode.state(&session).unwrap(), session.act(&action).unwrap());
    }
}

#[test]
fn an_episode_goes_on_when_a_step_declares_a_state() {
    let text = CLIFF.replace("left;\n}", "left; initial state GO { else goto GO; } }");
    let mut session = Session::load(&text).unwrap();
    let mut episode = session.episode(&[], []).unwrap();
    episode.advance(&mut session, &[0], []).unwrap();
    let step = "learn { Walker: new state WARY { allow up, right, down; else goto WARY; }
        Walker: change GO on up goto WARY; }";
    assert!(session.learn(step).unwrap().is_admitted());
    episode.advance(&mut session, &[0], [("Walker", Observed::State("WARY"))]).unwrap();
    assert_eq!(episode.mask(&mut session).unwrap(), [true, true, true, false]);
    session.undo().unwrap();
    assert!(
        matches!(episode.mask(&mut session), Err(Error::Mismatch(it)) if it.contains("no place"))
    );
}

#[test]
fn many_players_choose_in_classes() {
    let mut session = Session::load(
        "agent S[i in 0..<80] { actions rest, work; initial state A { else goto A; } }
        property Alone: never count(i in 0..<80: S[i].work) > 1;",
    )
    .unwrap();
    session.start(None).unwrap();
    assert_eq!(session.safe(&[], None).unwrap().count(), 81);
    assert_eq!(session.safe(&["S[3]", "S[70]"], None).unwrap().count(), 0);
}

const FLEET: &str = "agent S[i in 0..<80] {
    actions rest, spin, work;
    initial state A { allow rest, spin; on rest goto A; else goto B; }
    state B { allow rest, spin; else goto A; }
}";

#[test]
fn a_fleet_that_cannot_be_listed_is_said_to_be_too_large() {
    let mut session = Session::load(&format!("{FLEET} property Calm: never S[0].spin;")).unwrap();
    session.start(None).unwrap();
    let refusal = session.safe(&["S[0]"], None).map(drop);
    assert!(matches!(refusal, Err(Error::NoShield(it)) if it.contains("too large")));
}

#[test]
fn serve_starts_anywhere_and_acts_in_part() {
    let at = |x, y| json!({"Ice": "FROZEN", "Ice.x": x, "Ice.y": y});
    let replies = replies(
        LAKE,
        &[
            json!({"op": "safe"}),
            json!({"op": "safe", "state": at(3, 2)}),
            json!({"op": "safe", "state": at(0, 0), "for": ["Skater", "Ice"], "limit": 1}),
            json!({"op": "safe", "state": at(8, 0)}),
            json!({"op": "start", "state": at(3, 1)}),
            json!({"op": "act", "action": {"Skater": "go[3]", "Ice": "turn[0]"}, "state": {"Ice.y": 1}}),
            json!({"op": "act", "action": {}, "state": {"Ice.y": 0}}),
        ],
    );
    assert_eq!(replies[0]["error"], "no run is live");
    assert_eq!(replies[1], json!({"id": null, "choices": [], "more": false}));
    assert_eq!(
        replies[2],
        json!({"id": null, "choices": [{"Skater": "go[0]", "Ice": "turn[-1]"}], "more": true})
    );
    assert_eq!(replies[3]["error"], "`Ice.x` is from 0 to 7, and cannot be `8`");
    assert_eq!(replies[4], json!({"id": null, "state": at(3, 1), "violated": ["Dry"]}));
    assert_eq!(replies[5]["error"], "`Ice.y` is 1, but by the plan it can only be 0");
    assert_eq!(replies[6]["state"], at(3, 0));
}

#[test]
fn a_response_that_may_have_been_triggered_is_owed() {
    let plan = "agent Bell { actions hush, ring; }
        agent A {
            actions walk;
            initial state HOME { else goto HOME; }
            state AWAY { else goto FAR; }
            state FAR { on hush goto HOME; else block; }
        }
        property Returns: ring ~> A is HOME;";
    for (bell, is_admitted) in [(Some("hush"), true), (Some("ring"), false), (None, false)] {
        let mut session = Session::load(plan).unwrap();
        session.start(Some(&Joint::from([("A", "AWAY")]))).unwrap();
        session
            .act(&[("A", "walk")].into_iter().chain(bell.map(|it| ("Bell", it))).collect())
            .unwrap();
        assert_eq!(session.learn("A: stay FAR -> HOME;").unwrap().is_admitted(), is_admitted);
    }
}

#[test]
fn the_repl_lists_the_safe_choices() {
    let folder = Folder::with("a.plan", LAKE);
    let typed = ":start x=3 y=1\n:safe\n:act go[3] y=0\n:safe Skater\n:start x=3 y=2\n:safe";
    let shown = folder.run_with_input(&["repl", "a.plan"], typed).stdout;
    let lines: Vec<_> = shown.lines().skip_while(|line| !line.starts_with("at ")).collect();
    let everything = "Skater.go[0]\nSkater.go[1]\nSkater.go[2]\nSkater.go[3]";
    assert_eq!(
        lines.join("\n"),
        format!(
            "at (FROZEN x=3 y=1)\nSkater.go[3]\nat (FROZEN x=3 y=0)\n{everything}\n\
            at (FROZEN x=3 y=2)\nno choice is safe here"
        )
    );
}
