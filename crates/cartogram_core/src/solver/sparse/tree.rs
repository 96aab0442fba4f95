//! The fronts' sizes, and where their values are stored.

use fearless_simd::Level;

use super::analyse::Analysis;
use super::dense::PAD;

/// Assembling a front takes about as long as eliminating this many more pivots.
const ASSEMBLY_IN_PIVOTS: usize = 8;

pub(super) struct FrontTree {
    pub analysis: Analysis,
    pub level: Level,
    /// Where each front's values start, and then where the last one's end.
    pub offsets: Vec<usize>,
    /// One for each front.
    subtrees: Vec<Subtree>,
}

/// A front and all that lie below it.
#[derive(Clone, Copy)]
struct Subtree {
    first_front: usize,
    /// In multiplications.
    work: f64,
}

/// A front's dimensions, in numbers and not in blocks.
#[derive(Clone, Copy)]
pub(super) struct FrontShape {
    pub pivots: usize,
    pub size: usize,
    pub side: usize,
}

impl FrontShape {
    pub fn stored(self) -> usize {
        self.pivots.next_multiple_of(PAD) + self.pivots * self.side
    }
}

impl FrontTree {
    pub fn new(analysis: Analysis) -> Self {
        let mut tree =
            Self { analysis, level: Level::new(), offsets: vec![0], subtrees: Vec::new() };
        for front in 0..tree.fronts() {
            let shape = tree.shape(front);
            tree.offsets.push(tree.offsets[front] + shape.stored());
            let work = ((shape.pivots + ASSEMBLY_IN_PIVOTS) * shape.size * shape.size) as f64 / 2.0;
            let mut subtree = Subtree { first_front: front, work };
            for &child in &tree.analysis.children[front] {
                subtree.first_front = subtree.first_front.min(tree.first_front(child));
                subtree.work += tree.work(child);
            }
            tree.subtrees.push(subtree);
        }
        tree
    }

    pub fn fronts(&self) -> usize {
        self.analysis.children.len()
    }

    /// The first front of the subtree under `top`.
    pub fn first_front(&self, top: u32) -> usize {
        self.subtrees[top as usize].first_front
    }

    /// The multiplications that factoring a subtree takes.
    pub fn work(&self, top: u32) -> f64 {
        self.subtrees[top as usize].work
    }

    /// How many values a subtree stores.
    pub fn stored_under(&self, top: u32) -> usize {
        self.offsets[top as usize + 1] - self.offsets[self.first_front(top)]
    }

    #[inline(always)]
    pub fn shape(&self, front: usize) -> FrontShape {
        let pivots = 2 * self.analysis.pivots(front).len();
        let size = pivots + 2 * self.analysis.below.range(front).len();
        FrontShape { pivots, size, side: size.next_multiple_of(PAD) }
    }
}
