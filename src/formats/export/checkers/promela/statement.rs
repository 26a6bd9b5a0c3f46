//! Promela's statements, in blocks that are short enough for Spin.

/// Well within what Spin takes in one `d_step`.
const MAX_BLOCK: usize = 250;

pub struct Statement {
    text: String,
    /// How many statements Spin makes of it, at most.
    size: usize,
}

impl Statement {
    pub fn assign(name: &str, value: &str) -> Self {
        Self { text: format!("{name} = {value}"), size: 1 }
    }
}

/// Does `body`, which leaves `guard` as it is, if `guard` holds.
pub fn when(guard: &str, body: Vec<Statement>) -> Vec<Statement> {
    let wrap = |Statement { text, size }| {
        let text = match text.contains('\n') {
            true => format!("if\n:: {guard} ->\n{}:: else\nfi", indent(&text, 3)),
            false => format!("if :: {guard} -> {text} :: else fi"),
        };
        Statement { text, size: size + 6 }
    };
    blocks(body).into_iter().map(wrap).collect()
}

/// `statements` as steps that Spin takes whole. No search comes back to a place between them.
pub fn d_steps(statements: Vec<Statement>) -> String {
    blocks(statements).iter().map(|it| format!("d_step {{\n{}}};\n", indent(&it.text, 2))).collect()
}

pub fn choice(options: impl IntoIterator<Item = String>) -> String {
    let options: String = options.into_iter().map(|option| format!(":: {option}\n")).collect();
    format!("if\n{options}fi;\n")
}

pub fn indent(text: &str, width: usize) -> String {
    text.lines().map(|line| format!("{:width$}{line}\n", "")).collect()
}

fn blocks(statements: Vec<Statement>) -> Vec<Statement> {
    let mut blocks: Vec<Statement> = Vec::new();
    for statement in statements {
        match blocks.last_mut().filter(|block| block.size + statement.size <= MAX_BLOCK) {
            Some(block) => {
                block.text += ";\n";
                block.text += &statement.text;
                block.size += statement.size;
            }
            None => blocks.push(statement),
        }
    }
    blocks
}
