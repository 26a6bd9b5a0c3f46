//! Strongly connected components of a graph that is small enough to be stored.

/// The component of each of `count` states, where `successor(state, n)` is the target of the
/// state's nth edge. No edge leads to a higher number.
pub fn components(count: usize, successor: impl Fn(usize, usize) -> Option<usize>) -> Vec<u32> {
    const UNSEEN: u32 = u32::MAX;
    let (mut component, mut place) = (vec![UNSEEN; count], vec![UNSEEN; count]);
    // Gabow's path-based search: `open` holds the states with no component yet, and `starts`
    // the places in it where a component may begin.
    let (mut open, mut starts, mut finished) = (Vec::new(), Vec::new(), 0);
    for root in 0..count {
        let mut path = if place[root] == UNSEEN { vec![(root, 0)] } else { Vec::new() };
        while let Some((state, next)) = path.pop() {
            if next == 0 {
                place[state] = open.len() as u32;
                starts.push(place[state]);
                open.push(state);
            }
            if let Some(target) = successor(state, next) {
                path.push((state, next + 1));
                if place[target] == UNSEEN {
                    path.push((target, 0));
                } else if component[target] == UNSEEN {
                    while starts.pop_if(|start| *start > place[target]).is_some() {}
                }
            } else if starts.pop_if(|start| *start == place[state]).is_some() {
                for member in open.drain(place[state] as usize..) {
                    component[member] = finished;
                }
                finished += 1;
            }
        }
    }
    component
}
