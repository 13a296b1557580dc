//! Strongly connected components by Tarjan's algorithm, without recursion.

use super::{IndexVec, Lists, filled};

const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;

/// Numbers the components of a graph whose links lead both ways.
pub(crate) fn weak_components<N, I>(nodes: usize, links: impl Fn() -> I) -> IndexVec<N, u32>
where
    N: Copy + PartialEq + From<usize>,
    usize: From<N>,
    I: Iterator<Item = (N, N)>,
{
    strong_components(&Lists::grouped(nodes, || links().flat_map(|(a, b)| [(a, b), (b, a)])))
}

/// Numbers the components so that no edge leads to a higher number.
pub(crate) fn strong_components<N>(successors: &Lists<N, N>) -> IndexVec<N, u32>
where
    N: Copy + PartialEq + From<usize>,
    usize: From<N>,
{
    struct Frame<N> {
        node: N,
        entered: u32,
        next_edge: u32,
    }

    let mut component: IndexVec<N, u32> = filled(0, successors.len());
    let mut lowest: IndexVec<N, u32> = filled(UNSEEN, successors.len());
    let (mut path, mut open) = (Vec::new(), Vec::new());
    let (mut clock, mut count) = (0, 0);
    for root in successors.keys() {
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                clock += 1;
                lowest[node] = clock;
                open.push(node);
                path.push(Frame { node, entered: clock, next_edge: 0 });
            }
            let Some(frame) = path.last_mut() else { break };
            let node = frame.node;
            // An edge is passed only once its target has been seen, so a child reports back through it.
            for &next in &successors[node][frame.next_edge as usize..] {
                if lowest[next] == UNSEEN {
                    entering = Some(next);
                    break;
                }
                lowest[node] = lowest[node].min(lowest[next]);
                frame.next_edge += 1;
            }
            if entering.is_some() {
                continue;
            }
            if lowest[node] == frame.entered {
                while let Some(member) = open.pop() {
                    lowest[member] = FINISHED;
                    component[member] = count;
                    if member == node {
                        break;
                    }
                }
                count += 1;
            }
            path.pop();
        }
    }
    component
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cycles_share_a_number_and_edges_lead_down() {
        let edges = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 3), (5, 0)];
        let component = strong_components::<usize>(&Lists::grouped(6, || edges.into_iter()));
        assert_eq!(component.raw, [1, 1, 1, 0, 0, 2]);
    }
}
