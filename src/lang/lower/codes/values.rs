//! What can be wrong with constants, families and variables.

use crate::lang::diagnostic::Code;

pub static ASSIGNED_TWICE: Code = Code {
    name: "assigned-twice",
    explanation: "A rule may assign a variable more than once only where the values agree. With an \
        index that depends on the situation, as in `do a[x] := 0, a[y] := 1`, the guard must \
        keep the two apart.",
    example: Some(
        "\
agent A {
    actions work, rest;
    var n: 0..3 = 0;
    initial state S { else do n := 1, n := 2; }
}
",
    ),
};

pub static BAD_RANGE: Code = Code {
    name: "bad-range",
    explanation: "A variable has from one to 2,147,483,648 values. `a..b` takes in both ends, and \
        `a..<b` leaves out `b`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    var n: 3..0;
    initial state S { else goto S; }
}
",
    ),
};

pub static DIVISION_BY_ZERO: Code = Code {
    name: "division-by-zero",
    explanation: "No situation may divide by zero, be it reachable or not. `&`, `|`, `->`, `?`, `all` \
        and `any` stop early from the left, so `n > 0 & 6 / n == 2` is right.",
    example: Some(
        "\
agent A {
    actions work, rest;
    var n: 0..3 = 1;
    initial state S { else do n := 3 / n; }
}
",
    ),
};

pub static EXPANSION_TOO_LARGE: Code = Code {
    name: "expansion-too-large",
    explanation: "Families, folds and `for` are written out member by member, and this file passes the \
        limit on that which the message names. A variable costs no such thing: `var n: \
        0..1000000;` takes the place of a family of states.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
property P[i in 0..1000000000]: never work;
",
    ),
};

pub static FOREIGN_ASSIGNMENT: Code = Code {
    name: "foreign-assignment",
    explanation: "Anyone reads a variable, but only its agent writes it. What several agents share \
        gets an agent of its own, whose rules watch their actions.",
    example: Some(
        "\
agent A {
    actions work, rest;
    var n: 0..3 = 0;
    initial state S { else goto S; }
}
agent B {
    initial state T { else do A.n := 1; }
}
",
    ),
};

pub static INDEX_OUT_OF_RANGE: Code = Code {
    name: "index-out-of-range",
    explanation: "No situation may name a member that its family lacks, or an item that its list \
        lacks, be it reachable or not. `&`, `|`, `->`, `?`, `all` and `any` stop early from \
        the left, so `i > 0 & Robot[i - 1].go` is right.",
    example: Some(
        "\
agent A {
    actions work, rest;
    var n: 0..3 = 0;
    initial state S { else do n := NEXT[n]; }
}
const NEXT = [1, 2, 0];
",
    ),
};

pub static NOT_CONSTANT: Code = Code {
    name: "not-constant",
    explanation: "Binders, ranges, first values, deadlines and `const`s read nothing of the situation. \
        Nor does an index, except in an atom, after `goto` and left of `:=`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    var n: 0..3 = 0;
    initial state S { else goto S; }
}
property P: never any(i in 0..A.n: i == 2);
",
    ),
};

pub static NOT_READ: Code = Code {
    name: "not-read",
    explanation: "The time or the memory ran out, or the work was interrupted, while the plan's \
        families and formulas were being worked out. Nothing has been checked.",
    example: None,
};

pub static OUT_OF_RANGE: Code = Code {
    name: "out-of-range",
    explanation: "No rule may give a variable a value outside its range, in any situation in which it \
        applies, be that reachable or not. So no run can fail in this way. Guard the rule, \
        as in `on n < 3 do n := n + 1;`, or bound the value with `min`, `max` or `%`.",
    example: Some(
        "\
agent A {
    actions work, rest;
    var n: 0..3 = 0;
    initial state S { else do n := n + 1; }
}
",
    ),
};

pub static OVERFLOW: Code = Code {
    name: "overflow",
    explanation: "An integer has 64 bits, and no situation may need more, be it reachable or not.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
const BIG = 4000000000 * 4000000000;
",
    ),
};

pub static TOO_HARD_TO_DECIDE: Code = Code {
    name: "too-hard-to-decide",
    explanation: "Whether two rules overlap, or a value can leave its range, is decided for all \
        situations at once, which is hard in the worst case. Products and remainders of \
        variables with wide ranges are the usual cause. Rules that name different actions \
        plainly do not overlap, and `min` and `max` plainly bound a value.",
    example: None,
};

pub static TYPE_MISMATCH: Code = Code {
    name: "type-mismatch",
    explanation: "An expression is an integer or a truth value, never both. `n != 0` makes a truth \
        value of an integer, and `p ? 1 : 0` an integer of a truth value. A list holds \
        integers or lists.",
    example: Some(
        "\
agent A {
    actions work, rest;
    var n: 0..3 = 0;
    initial state S { on n goto S; else block; }
}
",
    ),
};

pub static UNKNOWN_VARIABLE: Code = Code {
    name: "unknown-variable",
    explanation: "The agent declares no variable of this name. Case matters.",
    example: Some(
        "\
agent A {
    actions work, rest;
    var n: 0..3 = 0;
    initial state S { else do m := 1; }
}
",
    ),
};

pub static WRONG_ARITY: Code = Code {
    name: "wrong-arity",
    explanation: "A family takes one index for each of its binders, and a `let` one argument for each \
        of its parameters. Only a family of actions or states may stand without indexes, in \
        a formula or an `allow`, where it means any member.",
    example: Some(
        "\
agent A {
    actions work, rest;
    initial state S { else goto S; }
}
let twice(n) = 2 * n;
const N = twice(1, 2);
",
    ),
};
