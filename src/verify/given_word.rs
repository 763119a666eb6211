//! Judges a word that someone else found, and has the checker confirm a good one.

use crate::certificate::checker::{Proved, certify};
use crate::certificate::format::Certificate;
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
use crate::engines::{Bounds, Finding, Settings};
use crate::graph::{Graph, WitnessRun};
use crate::model::membership::Refusal;
use crate::model::names::counted;
use crate::model::word::arch_ends;
use crate::model::{Answer, Budget, Instance, Run, quoted};
use crate::solve::evidence::spell;
use crate::solve::problem::Problem;

/// What is known of a word.
pub(crate) struct Judged {
    /// Its run, if it is accepted.
    pub(crate) run: Option<Run>,
    /// The certificate that it shows a yes, or else why it does not.
    pub(crate) verdict: Result<(Certificate, Proved), String>,
}

/// `instance` asks whether some word is k-universal.
pub(crate) fn judge(
    instance: &Instance,
    word: &[&str],
    budget: &Budget,
) -> Result<Judged, CheckError> {
    let run = match instance.run_for(word, budget)? {
        Ok(run) => run,
        Err(refusal) => {
            let reason = format!("the word is not accepted: {}", explain(refusal, word, instance));
            return Ok(Judged { run: None, verdict: Err(reason) });
        }
    };
    budget.hold(2 * instance.bytes() + Graph::peak_bytes(&instance.nfa))?;
    let settings = Settings::default();
    let problem = Problem::new(instance, &settings);
    let graph = &problem.graph;
    let (arches, k) = (arch_ends(run.word(), graph.sigma.len()).len(), instance.question().k);
    // Over no letters, every k holds.
    if let Some(k) = k.filter(|&k| (arches as u64) < k && !graph.sigma.is_empty()) {
        let arches = if arches == 1 { "1 arch".to_owned() } else { format!("{arches} arches") };
        let reason = format!("the word is accepted, but has {arches} where {k} are asked for");
        return Ok(Judged { run: Some(run), verdict: Err(reason) });
    }
    let mut finding = Finding::new(Answer::Holds(true), Some(WitnessRun::Word(run.clone())));
    let scope = Scope::new(&instance.nfa, instance.alphabet.as_deref());
    let budget = &budget.fork();
    let (claim, evidence) = spell(&problem.task(true, &Bounds::default()), &mut finding, budget)?;
    let checked = certify(&scope, claim, evidence, budget)?;
    Ok(Judged { run: Some(run), verdict: Ok(checked) })
}

fn explain(refusal: Refusal, word: &[&str], instance: &Instance) -> String {
    match refusal {
        Refusal::Stuck(place) => {
            format!("no run reads {} at position {}", quoted(word[place]), place + 1)
        }
        Refusal::NotFinal => "no run that reads it ends in a final state".to_owned(),
        Refusal::TooLong => {
            let most = instance.length_limit().unwrap_or_default() as usize;
            format!("only words of at most {} count", counted(most, "letter"))
        }
    }
}
