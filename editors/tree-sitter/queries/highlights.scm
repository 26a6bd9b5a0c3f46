; For all three editors. In each a later pattern wins, and `@a.b` falls back to `@a`.

(name) @variable
(parameters (name) @variable.parameter)
(binder name: (name) @variable.parameter)
(const name: (name) @constant)
(call name: (name) @function)
(fold name: (name) @function.builtin)
(let name: (name) @function (parameters))

(agent name: (name) @type)
(agent_reference (name) @type)
(state name: (name) @constructor)
(state_reference (name) @constructor)
(property name: (name) @label)
(fairness name: (name) @label)
(step name: (name) @label)

[
  "include" "const" "let" "agent" "actions" "var" "state"
  "property" "fairness" "reward" "learn" "refuse"
] @keyword.storage.type

["fixed" "initial" "bad" "new"] @keyword.storage.modifier

[
  "allow" "on" "else" "goto" "block" "do" "for" "in" "is"
  "forbids" "within" "first" "possibly"
  "delete" "specialize" "add" "generalize" "move" "stay" "change"
  "action" "without" "with" "to"
] @keyword

; The grammar reads these two as names.
((agent_reference (name) @keyword) (#eq? @keyword "joint"))
((var range: (reference (name) @keyword)) (#eq? @keyword "bool"))

[
  "always" "G" "[]" "□" "eventually" "F" "<>" "◇" "next" "X" "never"
  "until" "U" "unless" "W" "R" "~>"
] @keyword.operator

[
  "!" "¬" "&" "&&" "∧" "|" "||" "∨" "->" "→" "<->" "↔" "?"
  "==" "!=" "<" "<=" ">" ">=" "+" "-" "*" "/" "%" ".." "..<" "=" ":="
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";" ":" "."] @punctuation.delimiter
(list "[]" @punctuation.bracket)

[(boolean) "deadlock"] @constant.builtin.boolean
[(integer) (number)] @constant.numeric
(negation "-" @constant.numeric . (integer))
(index "-" @constant.numeric)
(reward ["+" "-"] @constant.numeric)
(string) @string
(comment) @comment
