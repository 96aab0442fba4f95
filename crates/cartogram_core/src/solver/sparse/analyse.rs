//! Orders the blocks, and groups them into a tree of dense fronts. Everything counts blocks.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::base::Rows;
use crate::base::slicing::{end_the_slice, pause};

const NONE: u32 = u32::MAX;

/// Measured costs, in multiplications of blocks: of storing a block and solving with it, of
/// adding one to a parent's front, and of having a front at all.
const ZERO_COST: f64 = 20.0;
const INHERIT_COST: f64 = 2.0;
const FRONT_COST: f64 = 600.0;

/// Where a pair's block goes in a front.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FrontEntry {
    pub pair: u32,
    pub row: u32,
    pub column: u32,
    pub transposed: bool,
}

/// The fronts come children first, so each subtree is one range of them.
#[derive(Debug)]
pub(super) struct Analysis {
    /// The block at each position of the elimination.
    pub order: Vec<u32>,
    /// Front `f` eliminates the positions `starts[f]..starts[f + 1]`.
    pub starts: Vec<u32>,
    /// The later positions that each front updates, ascending.
    pub below: Rows<u32>,
    /// Beside `below.items`: the row of the parent front that each of them is.
    pub in_parent: Vec<u32>,
    pub children: Rows<u32>,
    pub roots: Vec<u32>,
    pub entries: Rows<FrontEntry>,
}

impl Analysis {
    pub async fn new(count: usize, pairs: &[[u32; 2]]) -> Self {
        warm_up(count, pairs).await;
        let first = inverse(&minimum_degree(count, pairs).await);
        pause().await;
        let (parents, heights) = elimination_tree(count, pairs, &first);
        let (members, children, roots) = fronts(&parents, &heights);
        let by_degree = inverse(&first);
        let order: Vec<u32> = members.items.iter().map(|&at| by_degree[at as usize]).collect();
        let mut analysis = Self {
            order,
            starts: members.starts,
            below: Rows::default(),
            in_parent: Vec::new(),
            children,
            roots,
            entries: Rows::default(),
        };
        pause().await;
        analysis.find_rows(pairs);
        analysis
    }

    pub fn pivots(&self, front: usize) -> Range<usize> {
        self.starts[front] as usize..self.starts[front + 1] as usize
    }

    fn find_rows(&mut self, pairs: &[[u32; 2]]) {
        let position = inverse(&self.order);
        let fronts = self.children.len();
        let front_of: Vec<usize> =
            (0..fronts).flat_map(|f| self.pivots(f).map(move |_| f)).collect();
        let entries = pairs.iter().zip(0..).map(|(ends, pair)| {
            let [a, b] = ends.map(|block| position[block as usize]);
            (
                front_of[a.min(b) as usize],
                FrontEntry { pair, row: a.max(b), column: a.min(b), transposed: a < b },
            )
        });
        self.entries = Rows::grouped(fronts, entries);
        let mut seen = vec![usize::MAX; position.len()];
        let mut local = vec![0; position.len()];
        let mut rows = Vec::new();
        for front in 0..fronts {
            let pivots = self.pivots(front);
            let inherited =
                self.children[front].iter().flat_map(|&child| &self.below[child as usize]);
            let all = self.entries[front].iter().map(|entry| entry.row).chain(inherited.copied());
            let is_new = |row: &u32| std::mem::replace(&mut seen[*row as usize], front) != front;
            rows.extend(all.filter(|&row| row as usize >= pivots.end).filter(is_new));
            rows.sort_unstable();
            for (row, index) in pivots.chain(rows.iter().map(|&row| row as usize)).zip(0..) {
                local[row] = index;
            }
            self.below.push(rows.drain(..));
            self.in_parent.resize(self.below.items.len(), 0);
            for at in
                self.children[front].iter().flat_map(|&child| self.below.range(child as usize))
            {
                self.in_parent[at] = local[self.below.items[at] as usize];
            }
            let own = self.entries.range(front);
            for entry in &mut self.entries.items[own] {
                entry.row = local[entry.row as usize];
                entry.column = local[entry.column as usize];
            }
        }
    }
}

fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    for (&to, from) in permutation.iter().zip(0..) {
        inverse[to as usize] = from;
    }
    inverse
}

/// An ordering cannot pause, and a browser optimises a function only once it has run for a while. The first
/// ordering is then three times as slow as the rest, so a quarter of it is rehearsed.
async fn warm_up(count: usize, pairs: &[[u32; 2]]) {
    static IS_WARM: AtomicBool = AtomicBool::new(false);
    if cfg!(target_family = "wasm") && !IS_WARM.swap(true, Ordering::Relaxed) {
        let some = count.div_ceil(4);
        let is_among_them = |pair: &[u32; 2]| pair.iter().all(|&block| (block as usize) < some);
        let their_pairs: Vec<[u32; 2]> = pairs.iter().copied().filter(is_among_them).collect();
        std::hint::black_box(minimum_degree(some, &their_pairs).await);
        end_the_slice().await;
    }
}

async fn minimum_degree(count: usize, pairs: &[[u32; 2]]) -> Vec<u32> {
    // Grouping twice leaves each column's rows ascending.
    let by_row = Rows::grouped(count, pairs.iter().map(|&[a, b]| (a.min(b) as usize, a.max(b))));
    let ends = by_row
        .iter()
        .zip(0..)
        .flat_map(|(to, row): (_, u32)| to.iter().map(move |&c| (c as usize, row)));
    let upper = Rows::grouped(count, ends);
    let pattern =
        SymbolicSparseColMatRef::new_checked(count, count, &upper.starts, None, &upper.items);
    let mut order = vec![0; count];
    let mut unused = vec![0; count];
    let mut memory = MemBuffer::new(amd::order_scratch::<u32>(count, pairs.len()));
    end_the_slice().await;
    match amd::order(
        &mut order,
        &mut unused,
        pattern,
        amd::Control::default(),
        MemStack::new(&mut memory),
    ) {
        Ok(_) => order,
        // Only an index overflow fails. Any order gives the right answer, however slowly.
        Err(_) => (0..count as u32).collect(),
    }
}

/// Each position's parent, and how many blocks of the factor lie below its diagonal.
fn elimination_tree(count: usize, pairs: &[[u32; 2]], position: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let ends = pairs.iter().map(|ends| ends.map(|block| position[block as usize]));
    let earlier = Rows::grouped(count, ends.map(|[a, b]| (a.max(b) as usize, a.min(b))));
    let mut parents = vec![NONE; count];
    let mut heights = vec![0; count];
    let mut seen = vec![NONE; count];
    for (columns, row) in earlier.iter().zip(0..) {
        seen[row as usize] = row;
        for &column in columns {
            let mut at = column as usize;
            while seen[at] != row {
                seen[at] = row;
                heights[at] += 1;
                parents[at] = parents[at].min(row);
                at = parents[at] as usize;
            }
        }
    }
    (parents, heights)
}

/// Merges children into parents wherever the zeros that this adds cost less than a front of their
/// own would. Returns each front's positions and children, and the roots.
fn fronts(parents: &[u32], heights: &[u32]) -> (Rows<u32>, Rows<u32>, Vec<u32>) {
    let count = parents.len();
    let mut width = vec![1.0; count];
    let mut owner = (0..count as u32).collect::<Vec<_>>();
    for child in (0..count).filter(|&child| parents[child] != NONE) {
        let parent = parents[child] as usize;
        let own = f64::from(heights[child]);
        let merged = width[parent] + f64::from(heights[parent]);
        let added = width[child] * (merged - own) * (merged + own + width[child] + ZERO_COST);
        if added <= INHERIT_COST * own * own + FRONT_COST {
            width[parent] += width[child];
            owner[child] = parent as u32;
        }
    }
    (0..count).rev().for_each(|at| owner[at] = owner[owner[at] as usize]);
    let members = Rows::grouped(count, owner.iter().zip(0..).map(|(&top, at)| (top as usize, at)));
    let tops = (0..count as u32).filter(|&at| owner[at as usize] == at);
    let above =
        |top: u32| owner.get(parents[top as usize] as usize).map_or(count, |&up| up as usize);
    let under = Rows::grouped(count + 1, tops.map(|top| (above(top), top)));

    // Visiting parents first and then reversing puts every subtree just before its root.
    let mut pending = under[count].to_vec();
    let mut sequence = Vec::new();
    while let Some(top) = pending.pop() {
        sequence.push(top as usize);
        pending.extend(&under[top as usize]);
    }
    sequence.reverse();
    let mut number = vec![0; count];
    for (&top, front) in sequence.iter().zip(0..) {
        number[top] = front;
    }
    let numbered = |top: usize| under[top].iter().map(|&child| number[child as usize]);
    (
        sequence.iter().map(|&top| members[top].iter().copied()).collect(),
        sequence.iter().map(|&top| numbered(top)).collect(),
        numbered(count).collect(),
    )
}
