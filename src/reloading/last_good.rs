//! The last version of something that worked, and a newer one that is yet to prove itself.

/// A version that reads well can still fail once it is solved, so it stays untried until it is shown.
pub struct LastGood<T> {
    good: Option<T>,
    untried: Option<T>,
}

impl<T> Default for LastGood<T> {
    fn default() -> Self {
        Self { good: None, untried: None }
    }
}

impl<T: PartialEq> LastGood<T> {
    /// What should be on the screen.
    pub fn newest(&self) -> Option<&T> {
        self.untried.as_ref().or(self.good.as_ref())
    }

    /// What to fall back on.
    pub fn good(&self) -> Option<&T> {
        self.good.as_ref()
    }

    /// What has been proposed, and not yet accepted or rejected.
    pub fn untried(&self) -> Option<&T> {
        self.untried.as_ref()
    }

    /// Sets a version that is known to work.
    pub fn fall_back_on(&mut self, good: T) {
        self.good = Some(good);
    }

    /// Sets a new version, in place of any that was not tried.
    pub fn propose(&mut self, version: T) {
        self.untried = Some(version);
    }

    /// Takes back what was proposed.
    pub fn withdraw(&mut self) {
        self.untried = None;
    }

    /// A version has worked. Returns whether it was the untried one, which is now the good one.
    pub fn accept(&mut self, version: &T) -> bool {
        let Some(tried) = self.untried.take_if(|untried| untried == version) else { return false };
        self.good = Some(tried);
        true
    }

    /// A version has failed. Any other keeps its place, even one that came while it was being tried.
    pub fn reject(&mut self, version: &T) {
        if self.untried.take_if(|untried| untried == version).is_none() {
            self.good.take_if(|good| good == version);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_falls_back_and_spares_a_version_that_came_meanwhile() {
        let mut versions = LastGood::default();
        versions.propose(1);
        assert!(versions.accept(&1));
        versions.propose(2);
        versions.reject(&2);
        assert_eq!(versions.newest(), Some(&1));
        versions.propose(3);
        versions.propose(4);
        versions.reject(&3);
        assert!(!versions.accept(&3));
        assert_eq!((versions.good(), versions.newest()), (Some(&1), Some(&4)));
    }
}
