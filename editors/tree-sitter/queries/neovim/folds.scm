[(body) (list) (comment)] @fold
