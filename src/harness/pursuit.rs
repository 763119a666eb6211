//! Follows up a failure: repeats it, and lets smaller cases take its place if they surely fail too.
//!
//! A program may fail by chance. So a case counts as failing only if it fails several calls in a row,
//! and it takes more once the program has shown such *noise*: a failure on a case that also passes.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::failure::{Failure, Likeness, Miss};
use super::trouble::Trouble;

/// The failing calls in a row that a case needs: if they look like the failure in hand, if they look
/// different, and after any noise. With 30% noise, an innocent case fails ten in a row six times in a million.
const ALIKE_CALLS: usize = 2;
const UNLIKE_CALLS: usize = 5;
const NOISY_CALLS: usize = 10;

/// How often the smallest case is confirmed at the end, if no call has shown noise.
const LAST_CONFIRMATIONS: usize = 2;

/// With no limit on calls, an approach ends after so many in vain, and all shrinking after so many
/// that took the whole time limit.
const PATIENCE: usize = 100;
const MOST_SLOW_CALLS: usize = 12;

/// The program under test, and where its failure is kept.
pub(crate) trait Subject {
    type Case: Clone;
    type Miss: Miss;

    fn call(&mut self, case: &Self::Case) -> Result<Option<Self::Miss>, Trouble>;

    /// Equal for cases that the program cannot tell apart.
    fn key(&self, case: &Self::Case) -> u64;

    /// Called after each change, so that a sudden end loses nothing.
    fn record(&mut self, failure: &Failure<Self::Case, Self::Miss>, has_new_case: bool);
}

/// What has been learnt about a program, over all its failures.
pub(crate) struct Pursuer<M> {
    /// The most calls for shrinking one failure.
    limit: Option<usize>,
    /// The keys of the cases that did not fail as they should, and of those that surely did.
    rejected: HashSet<u64>,
    confirmed: HashMap<u64, M>,
    noise: HashSet<Likeness>,
}

/// Why shrinking ends before its cuts do.
pub(crate) enum Interruption {
    /// The calls are used up, or the failure is flaky.
    Done,
    /// The smallest case has passed after all, so shrinking begins again from the first.
    Restart,
    Trouble(Trouble),
}

pub(crate) struct Pursuit<'a, S: Subject> {
    pursuer: &'a mut Pursuer<S::Miss>,
    subject: &'a mut S,
    failure: Failure<S::Case, S::Miss>,
    first_case: S::Case,
    is_shrunk: bool,
    calls: usize,
    slow_calls: usize,
    calls_in_vain: usize,
    /// How often each cause has come in the calls that confirmed a case. A bug's comes more often than noise.
    confirmed_causes: HashMap<Likeness, usize>,
}

/// Offers smaller cases until it has no more.
pub(crate) type Shrink<'s, S> = &'s mut dyn FnMut(&mut Pursuit<S>) -> Result<(), Interruption>;

impl<M: Miss> Pursuer<M> {
    pub(crate) fn new(limit: Option<usize>) -> Self {
        let (rejected, confirmed, noise) = Default::default();
        Pursuer { limit, rejected, confirmed, noise }
    }

    /// `failure` must be recorded already. Returns it as it stands at the end, and any trouble that ended the work.
    pub(crate) fn pursue<S: Subject<Miss = M>>(
        &mut self,
        subject: &mut S,
        failure: Failure<S::Case, M>,
        shrink: Shrink<S>,
    ) -> (Failure<S::Case, M>, Option<Trouble>) {
        let mut pursuit = Pursuit {
            pursuer: self,
            subject,
            first_case: failure.case.clone(),
            failure,
            is_shrunk: false,
            calls: 0,
            slow_calls: 0,
            calls_in_vain: 0,
            confirmed_causes: HashMap::default(),
        };
        let mut ended = pursuit.repeat_first().and_then(|()| pursuit.shrink_with(shrink));
        while matches!(ended, Err(Interruption::Restart)) {
            ended = pursuit.shrink_with(shrink);
        }
        let trouble =
            if let Err(Interruption::Trouble(trouble)) = ended { Some(trouble) } else { None };
        (pursuit.failure, trouble)
    }
}

impl<S: Subject> Pursuit<'_, S> {
    pub(crate) fn smallest(&self) -> &S::Case {
        &self.failure.case
    }

    /// Whether the approach in hand is still worth more calls.
    pub(crate) fn has_patience(&self) -> bool {
        self.pursuer.limit.is_some() || self.calls_in_vain < PATIENCE
    }

    /// Turns to another kind of cut, which gets patience of its own.
    pub(crate) fn new_approach(&mut self) {
        self.calls_in_vain = 0;
    }

    /// Takes `case` in place of the smallest if it surely fails, and returns whether it did.
    pub(crate) fn offer(&mut self, case: S::Case) -> Result<bool, Interruption> {
        let key = self.subject.key(&case);
        if self.pursuer.rejected.contains(&key) {
            return Ok(false);
        }
        let was_noisy = self.is_noisy();
        let known = self.pursuer.confirmed.get(&key).cloned();
        let Some(miss) =
            known.map_or_else(|| self.confirm(&case, Vec::new()), |it| Ok(Some(it)))?
        else {
            self.pursuer.rejected.insert(key);
            if self.is_noisy() && !was_noisy {
                self.confirm_smallest(Vec::new())?;
            }
            return Ok(false);
        };
        self.pursuer.confirmed.insert(key, miss.clone());
        (self.failure.case, self.failure.miss) = (case, miss);
        (self.is_shrunk, self.calls_in_vain) = (true, 0);
        self.subject.record(&self.failure, true);
        Ok(true)
    }

    fn is_noisy(&self) -> bool {
        !self.pursuer.noise.is_empty()
    }

    fn shrink_with(&mut self, shrink: Shrink<S>) -> Result<(), Interruption> {
        self.new_approach();
        shrink(self)?;
        // What is left may have failed by chance, if the few calls so far did not show any noise.
        if self.is_noisy() || self.failure.miss.is_slow() {
            Ok(())
        } else {
            (0..LAST_CONFIRMATIONS).try_for_each(|_| self.confirm_smallest(Vec::new()))
        }
    }

    /// The first repeat tells whether the failure is flaky, so it is made even where no call may go to shrinking.
    fn repeat_first(&mut self) -> Result<(), Interruption> {
        let (case, first) = (self.first_case.clone(), self.failure.first.clone());
        match self.call_freely(&case)? {
            Some(again) if again.may_replace(&first) => self.confirm_smallest(vec![first, again]),
            Some(_) => Err(Interruption::Done),
            None => {
                self.pursuer.noise.insert(Likeness::of_cause(&first));
                self.give_up_smallest()
            }
        }
    }

    /// `misses` are those that it has just had in a row.
    fn confirm_smallest(&mut self, misses: Vec<S::Miss>) -> Result<(), Interruption> {
        let Some(miss) = self.confirm(&self.failure.case.clone(), misses)? else {
            return self.give_up_smallest();
        };
        self.failure.miss = miss;
        self.subject.record(&self.failure, false);
        Ok(())
    }

    /// The smallest case has not failed as before. This goes back to the first, unless it is the first.
    fn give_up_smallest(&mut self) -> Result<(), Interruption> {
        self.failure.is_unsteady = true;
        self.pursuer.confirmed.clear();
        self.pursuer.rejected.insert(self.subject.key(&self.failure.case));
        self.failure.miss = self.failure.first.clone();
        if !std::mem::take(&mut self.is_shrunk) {
            self.failure.is_flaky = true;
            self.subject.record(&self.failure, false);
            return Err(Interruption::Done);
        }
        self.failure.case = self.first_case.clone();
        self.subject.record(&self.failure, true);
        self.confirm_smallest(Vec::new())?;
        Err(Interruption::Restart)
    }

    /// Calls `case` until it has failed often enough in a row, counting `misses`, or until it does not.
    /// Returns the miss that tells most.
    fn confirm(
        &mut self,
        case: &S::Case,
        mut misses: Vec<S::Miss>,
    ) -> Result<Option<S::Miss>, Interruption> {
        while misses.len() < self.calls_needed(&misses) {
            match self.call(case)? {
                Some(miss) if miss.may_replace(&self.failure.first) => misses.push(miss),
                // The case has failed before, so whatever that was comes and goes.
                _ if !misses.is_empty() => {
                    self.pursuer.noise.extend(misses.iter().map(Likeness::of_cause));
                    self.pursuer.confirmed.clear();
                    self.failure.is_unsteady = true;
                    return Ok(None);
                }
                _ => return Ok(None),
            }
        }
        let causes = || misses.iter().map(Likeness::of_cause);
        self.failure.is_unsteady |= !causes().all_equal();
        causes().for_each(|cause| *self.confirmed_causes.entry(cause).or_default() += 1);
        Ok(misses.into_iter().max_by_key(|miss| {
            let cause = Likeness::of_cause(miss);
            (!self.pursuer.noise.contains(&cause), self.confirmed_causes[&cause])
        }))
    }

    fn calls_needed(&self, misses: &[S::Miss]) -> usize {
        let causes = || misses.iter().map(Likeness::of_cause);
        if self.is_noisy() || !causes().all_equal() {
            NOISY_CALLS
        } else if causes().all(|cause| cause == Likeness::of_cause(&self.failure.miss))
            || misses[0].is_slow()
        {
            ALIKE_CALLS
        } else {
            UNLIKE_CALLS
        }
    }

    fn call(&mut self, case: &S::Case) -> Result<Option<S::Miss>, Interruption> {
        let is_spent = match self.pursuer.limit {
            Some(limit) => self.calls >= limit,
            None => self.slow_calls >= MOST_SLOW_CALLS,
        };
        if is_spent {
            return Err(Interruption::Done);
        }
        self.calls += 1;
        self.calls_in_vain += 1;
        self.call_freely(case)
    }

    fn call_freely(&mut self, case: &S::Case) -> Result<Option<S::Miss>, Interruption> {
        let Some(miss) = self.subject.call(case).map_err(Interruption::Trouble)? else {
            return Ok(None);
        };
        self.slow_calls += usize::from(miss.is_slow());
        let is_noise = |old: &S::Miss| self.pursuer.noise.contains(&Likeness::of_cause(old));
        if self.failure.remember(&miss, is_noise) {
            self.subject.record(&self.failure, false);
        }
        Ok(Some(miss))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Miss for &'static str {
        fn message(&self) -> &str {
            ""
        }

        fn output(&self) -> &str {
            self
        }

        fn is_slow(&self) -> bool {
            false
        }

        fn may_replace(&self, _: &Self) -> bool {
            true
        }
    }

    /// Each number from 40 on shows a bug, and any call fails with this chance.
    struct Numbers {
        noise: f64,
        rng: fastrand::Rng,
        calls: usize,
        has_shown_bug: bool,
    }

    impl Numbers {
        fn new(noise: f64, seed: u64) -> Self {
            Numbers { noise, rng: fastrand::Rng::with_seed(seed), calls: 0, has_shown_bug: false }
        }
    }

    impl Subject for Numbers {
        type Case = u64;
        type Miss = &'static str;

        fn call(&mut self, case: &u64) -> Result<Option<&'static str>, Trouble> {
            self.calls += 1;
            Ok(if self.rng.f64() < self.noise {
                Some("chance")
            } else {
                self.has_shown_bug |= *case >= 40;
                (*case >= 40).then_some("bug")
            })
        }

        fn key(&self, case: &u64) -> u64 {
            *case
        }

        fn record(&mut self, _: &Failure<u64, &'static str>, _: bool) {}
    }

    /// Offers every smaller number from the least on, which gives noise the most chances.
    fn shrunk(
        subject: &mut Numbers,
        first: (u64, &'static str),
        limit: Option<usize>,
    ) -> Failure<u64, &'static str> {
        let mut shrink = |pursuit: &mut Pursuit<Numbers>| {
            for case in 0..*pursuit.smallest() {
                if pursuit.offer(case)? {
                    break;
                }
            }
            Ok(())
        };
        Pursuer::new(limit).pursue(subject, Failure::new(first.0, first.1), &mut shrink).0
    }

    #[test]
    fn noise_does_not_take_a_bugs_place_and_is_flaky_by_itself() {
        let (mut exact, mut flaky) = (0, 0);
        for seed in 0..1000 {
            let subject = &mut Numbers::new(0.3, seed);
            let found = shrunk(subject, (50, if seed % 3 == 0 { "chance" } else { "bug" }), None);
            let holds_bug =
                [found.miss, found.first].contains(&"bug") || found.other_outputs() == ["bug"];
            assert!(holds_bug || !subject.has_shown_bug, "{seed}");
            exact += usize::from((found.case, found.miss) == (40, "bug"));
            flaky += usize::from(shrunk(subject, (30, "chance"), None).is_flaky);
        }
        assert!(exact >= 995 && flaky >= 995, "{exact}, {flaky}");
    }

    #[test]
    fn a_limit_holds_but_for_the_one_repeat() {
        for (limit, case) in [(0, 50), (41, 50), (42, 40)] {
            let subject = &mut Numbers::new(0.0, 0);
            assert_eq!(
                (shrunk(subject, (50, "bug"), Some(limit)).case, subject.calls),
                (case, limit + 1)
            );
        }
    }
}
