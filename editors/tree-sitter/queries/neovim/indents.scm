(body) @indent.begin
(body "}" @indent.branch @indent.end)

; The later lines of a statement.
[
  (const) (let) (actions) (var) (allow) (rule) (fairness) (reward)
  (delete) (specialize) (add) (generalize) (move) (stay) (change) (delete_action)
] @indent.begin
(property claim: (_)) @indent.begin

(comment) @indent.auto
