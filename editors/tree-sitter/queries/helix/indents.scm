(body) @indent
"}" @outdent

; The later lines of a statement.
[
  (const) (let) (actions) (var) (allow) (rule) (fairness) (reward)
  (delete) (specialize) (add) (generalize) (move) (stay) (change) (delete_action)
] @indent
(property claim: (_)) @indent
