//! Holds the source to the table in `docs/architecture.md`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Each module's row in the table.
fn rows() -> BTreeMap<String, usize> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).expect("the page exists");
    let table = page.lines().skip_while(|line| !line.starts_with("| Modules")).skip(2);
    let first_cells = table.map_while(|line| line.split('|').nth(1)).enumerate();
    let modules = |(row, cell): (usize, &str)| {
        let names: Vec<_> = cell.split('`').skip(1).step_by(2).map(str::to_owned).collect();
        names.into_iter().map(move |name| (name, row))
    };
    first_cells.flat_map(modules).collect()
}

/// The module, path and text of each source file, without its tests.
fn sources() -> Vec<(String, PathBuf, String)> {
    let (mut sources, mut waiting) = (Vec::new(), vec![PathBuf::new()]);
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
            let code =
                text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default().to_owned();
            let module = name.iter().next().unwrap_or_default().to_string_lossy().into_owned();
            sources.push((module, path, code));
        }
    }
    assert!(sources.len() > 100, "the sources were not found");
    sources
}

#[test]
fn imports_run_one_way() {
    let rows = rows();
    for (module, path, code) in sources() {
        let own = rows.get(&module).unwrap_or_else(|| panic!("`{module}` is not in the table"));
        let statements = code.lines().filter(|line| !line.trim_start().starts_with("//"));
        for path_in_crate in statements.flat_map(|line| line.split("crate::").skip(1)) {
            let imported = path_in_crate.split(|it: char| !it.is_ascii_lowercase()).next().unwrap();
            let is_above = rows.get(imported).is_some_and(|row| row < own);
            assert!(is_above || imported == module, "{} imports `{imported}`", path.display());
        }
    }
}

#[test]
fn only_the_front_ends_do_input_or_output() {
    let rows = rows();
    let effects =
        ["fs::", "std::env", "std::process", "stdin()", "stdout()", "stderr()", "println!"];
    for (_, path, code) in sources().iter().filter(|(module, ..)| rows[module] < rows["io"]) {
        let lines = || code.lines().filter(|line| !line.trim_start().starts_with("//"));
        for effect in effects {
            assert!(
                !lines().any(|line| line.contains(effect)),
                "{} uses `{effect}`",
                path.display()
            );
        }
    }
}
