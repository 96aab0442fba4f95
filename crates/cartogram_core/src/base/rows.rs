//! Many short lists in one allocation.

/// A list of lists, stored back to back.
#[derive(Clone, Debug)]
pub(crate) struct Rows<T> {
    /// Row `i` is `items[starts[i]..starts[i + 1]]`.
    pub starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Rows<T> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.close_row();
    }

    /// Makes a row of what was pushed to `items` since the last one.
    pub fn close_row(&mut self) {
        self.starts.push(self.items.len() as u32);
    }

    pub fn range(&self, row: usize) -> std::ops::Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }
}

impl<T: Copy + Default> Rows<T> {
    /// Sorts `(row, item)` pairs into `count` rows, keeping their order within a row.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // A counting sort. Each row's count goes two places to the right, so that `starts[row + 1]`
        // is first where the row begins, then its cursor, and at last where it ends. The pairs are
        // often nested iterators, which `for_each` runs faster than a `for` loop does.
        let mut starts = vec![0u32; count + 2];
        let count_pair = |(row, _): (usize, T)| starts[row + 2] += 1;
        pairs.clone().for_each(count_pair);
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut items = vec![T::default(); starts[count + 1] as usize];
        let place_pair = |(row, item): (usize, T)| {
            items[starts[row + 1] as usize] = item;
            starts[row + 1] += 1;
        };
        pairs.for_each(place_pair);
        starts.pop();
        Self { starts, items }
    }
}

impl<T> std::ops::Index<usize> for Rows<T> {
    type Output = [T];

    fn index(&self, row: usize) -> &[T] {
        &self.items[self.range(row)]
    }
}

impl<T, R: IntoIterator<Item = T>> FromIterator<R> for Rows<T> {
    fn from_iter<I: IntoIterator<Item = R>>(rows: I) -> Self {
        let mut all = Self::default();
        for row in rows {
            all.push(row);
        }
        all
    }
}
