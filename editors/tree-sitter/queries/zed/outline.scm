(agent "agent" @context name: (name) @name) @item
(state "state" @context name: (name) @name) @item
(var "var" @context name: (name) @name) @item
(const "const" @context name: (name) @name) @item
(let "let" @context name: (name) @name) @item
(property "property" @context name: (name) @name) @item
(fairness "fairness" @context name: (name) @name) @item
(step ["learn" "refuse"] @context name: (name) @name) @item
