(agent body: (_) @class.inside) @class.around
(state body: (_) @function.inside) @function.around
(property claim: (_) @function.inside) @function.around
(step (_) @test.inside .) @test.around
(parameters (name) @parameter.inside)
(binder) @parameter.inside
(comment) @comment.inside
(comment)+ @comment.around
