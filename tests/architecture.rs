//! Holds the source to the table in `docs/architecture.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Each layer's row in the table.
fn rows() -> BTreeMap<String, usize> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).expect("the page exists");
    let table = page.lines().skip_while(|line| !line.starts_with("| Layer")).skip(2);
    let first_cells = table.map_while(|line| line.split('|').nth(1)).enumerate();
    let modules = |(row, cell): (usize, &str)| {
        let names: Vec<_> = cell.split('`').skip(1).step_by(2).map(str::to_owned).collect();
        names.into_iter().map(move |name| (name, row))
    };
    first_cells.flat_map(modules).collect()
}

type Module = Vec<String>;

/// The code of each module, without its tests and comments.
fn sources() -> BTreeMap<Module, String> {
    let (mut sources, mut waiting) = (BTreeMap::new(), vec![PathBuf::new()]);
    while let Some(path) = waiting.pop() {
        let (full, name) = (root().join("src").join(&path), path.with_extension(""));
        if name.ends_with("tests") || name == Path::new("lib") || name == Path::new("main") {
            continue;
        }
        if let Ok(entries) = fs::read_dir(&full) {
            waiting
                .extend(entries.map(|entry| path.join(entry.expect("it is listed").file_name())));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(full).expect("source is text").replace("\r\n", "\n");
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
            let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
            let parts = name.iter().map(|part| part.to_string_lossy().into_owned());
            let module = parts.filter(|part| part != "mod").collect();
            sources.insert(module, lines.collect::<Vec<_>>().join("\n"));
        }
    }
    assert!(sources.len() > 100, "the sources were not found");
    sources
}

/// The paths that `text` begins with: one, or those of a `{…}` list.
fn paths(text: &str) -> Vec<Module> {
    let end = text.find(|it: char| !it.is_alphanumeric() && !"_:".contains(it));
    let (head, rest) = text.split_at(end.unwrap_or(text.len()));
    let head: Module = head.split(':').filter(|it| !it.is_empty()).map(str::to_owned).collect();
    let Some(list) = rest.strip_prefix('{') else { return vec![head] };
    let items = list[..list.find('}').unwrap_or(0)].split(',');
    items.flat_map(|item| paths(item.trim())).map(|tail| [head.clone(), tail].concat()).collect()
}

/// The module that defines what `path` names, through any `pub use`.
fn definer(sources: &BTreeMap<Module, String>, path: &[String]) -> Module {
    let known = (0..=path.len()).rfind(|&end| sources.contains_key(&path[..end])).unwrap_or(0);
    let (module, item) = (&path[..known], path.get(known));
    let exports = sources.get(module).into_iter().flat_map(|code| code.split("pub use ").skip(1));
    let mut inner = exports
        .flat_map(|export| paths(export.trim_start_matches("self::")))
        .filter(|export| export.len() > 1 && export.last() == item)
        .map(|export| [module, &export].concat());
    match inner.find(|export| sources.contains_key(&export[..=known])) {
        Some(export) => definer(sources, &export),
        None => module.to_vec(),
    }
}

/// Each module, with each other module whose items it names.
fn imports() -> BTreeSet<(Module, Module)> {
    let (sources, mut imports) = (sources(), BTreeSet::new());
    for (module, code) in &sources {
        let parent = &module[..module.len() - 1];
        let absolute = code.split("crate::").skip(1).flat_map(paths);
        let relative = code.split(" super::").skip(1).flat_map(paths).map(|path| {
            let up = path.iter().take_while(|part| *part == "super").count();
            [&parent[..parent.len() - up], &path[up..]].concat()
        });
        let definers = absolute.chain(relative).map(|path| definer(&sources, &path));
        imports.extend(definers.map(|imported| (module.clone(), imported)));
    }
    imports
}

#[test]
fn a_layer_imports_only_from_those_above_it() {
    let rows = rows();
    let row = |layer: &str| rows.get(layer).unwrap_or_else(|| panic!("`{layer}` is in no row"));
    for (module, imported) in imports() {
        let is_allowed = imported
            .first()
            .is_some_and(|layer| *layer == module[0] || row(layer) < row(&module[0]));
        assert!(is_allowed, "{} imports {}", module.join("::"), imported.join("::"));
    }
}

#[test]
fn no_imports_circle_inside_a_folder() {
    // An import counts between the two members of the innermost folder that holds both its ends.
    let between_members = |(module, imported): (Module, Module)| {
        let shared = module.iter().zip(&imported).take_while(|(own, other)| own == other).count();
        Some((module.get(..=shared)?.join("::"), imported.get(..=shared)?.join("::")))
    };
    let mut edges: BTreeSet<_> = imports().into_iter().filter_map(between_members).collect();
    assert!(edges.len() > 200, "the imports were not found");
    loop {
        let (sources, targets): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let before = edges.len();
        edges.retain(|(from, to)| targets.contains(from) && sources.contains(to));
        if edges.len() == before {
            break;
        }
    }
    let circles: Vec<_> = edges.iter().map(|(from, to)| format!("{from} -> {to}")).collect();
    assert!(circles.is_empty(), "these lie on or between circles:\n{}", circles.join("\n"));
}

#[test]
fn only_the_app_does_input_or_output() {
    let effects = [
        "std::fs",
        " fs::",
        "std::env",
        "std::process",
        "stdin()",
        "stdout()",
        "stderr()",
        "println!",
    ];
    for (module, code) in sources().iter().filter(|(module, _)| module[0] != "app") {
        for effect in effects {
            assert!(!code.contains(effect), "{} uses `{effect}`", module.join("::"));
        }
    }
}

#[test]
fn the_core_reads_no_clock() {
    let is_core = |module: &Module| !["app", "api"].contains(&module[0].as_str());
    for (module, code) in sources().iter().filter(|(module, _)| is_core(module)) {
        for clock in ["Instant", "SystemTime"] {
            assert!(!code.contains(clock), "{} uses `{clock}`", module.join("::"));
        }
    }
}
