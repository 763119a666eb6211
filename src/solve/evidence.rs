//! From an engine's finding to evidence in the certificate's own terms.

use crate::certificate::claim::Claim;
use crate::certificate::format::{Cycle, Evidence, Search, Word};
use crate::certificate::lists::{Arches, Moves, Vocabulary};
use crate::certificate::rejection::CheckError;
use crate::certificate::scope::Scope;
use crate::certificate::witness::{check_cycle, check_word};
use crate::engines::{Finding, Proof, Task};
use crate::graph::WitnessRun;
use crate::model::word::arch_ends;
use crate::model::{Budget, Index, Run};

fn witness_evidence(task: &Task, witness: Option<&WitnessRun>) -> Evidence {
    let nfa = task.nfa();
    let start = |run: &Run| nfa.state_name(run.start).to_owned();
    let mut evidence = Evidence::default();
    let Some(witness) = witness.filter(|_| !task.graph.sigma.is_empty()) else { return evidence };
    let names = Vocabulary::of(nfa);
    let moves = |run: &Run| Moves::new(&names, run.steps.clone());
    match witness {
        WitnessRun::Word(run) => {
            let ends = arch_ends(run.word(), task.graph.sigma.len());
            let (arches, rest) = Arches::cut(&names, run.word().collect(), ends);
            evidence.witness = Some(Word { arches, rest, start: start(run), run: moves(run) });
        }
        WitnessRun::Lasso { prefix, cycle, suffix } => {
            let (start, prefix, cycle, suffix) =
                (start(prefix), moves(prefix), moves(cycle), moves(suffix));
            evidence.cycle = Some(Cycle { start, prefix, cycle, suffix });
        }
    }
    evidence
}

/// What `finding` claims, and its evidence. The proof is taken out of it.
pub(crate) fn spell(
    task: &Task,
    finding: &mut Finding,
    budget: &Budget,
) -> Result<(Claim, Evidence), CheckError> {
    let claim = Claim { question: task.question(), answer: finding.answer };
    let mut evidence = witness_evidence(task, finding.witness.as_ref());
    match finding.proof.take() {
        None => {}
        Some(Proof::Invariant(invariant)) => evidence.invariant = Some(invariant),
        Some(Proof::Lrat(refutation)) => evidence.lrat = Some(refutation),
        Some(Proof::Tally(tally)) => evidence.tally = Some(tally),
        Some(Proof::Prices(prices)) => evidence.prices = Some(prices),
        Some(Proof::Labels(labels)) => evidence.labels = Some(labels),
    }
    budget.hold(bytes(&evidence))?;
    Ok((claim, evidence))
}

/// What is wrong with the witness of `finding`, if anything.
pub(crate) fn flaw_in_witness(task: &Task, scope: &Scope, finding: &Finding) -> Option<String> {
    let shown = match witness_evidence(task, finding.witness.as_ref()) {
        Evidence { witness: Some(word), .. } => check_word(scope, &word).map(Index::Finite),
        Evidence { cycle: Some(cycle), .. } => {
            check_cycle(scope, &cycle).map(|()| Index::Unbounded)
        }
        _ => return None,
    };
    match shown {
        Ok(index) if task.question().answer_from(index) == finding.answer => None,
        Ok(index) => Some(format!("its witness has index {index}")),
        Err(rejection) => Some(format!("the checker rejects its witness: {rejection}")),
    }
}

/// Roughly the memory of the parts that can be large.
fn bytes(evidence: &Evidence) -> u64 {
    let listed = |vectors: &[Vec<u32>]| {
        96 + vectors.first().map_or(0, |it| vectors.len() * (48 + 4 * it.len()))
    };
    let ceilings =
        evidence.invariant.iter().flat_map(|invariant| &invariant.entries).map(|entry| {
            listed(&entry.deficits) + entry.table.as_ref().map_or(0, |table| 8 * table.0.len())
        });
    let balances =
        evidence.tally.iter().flat_map(|tally| &tally.entries).map(|it| listed(&it.deficits));
    let floors = evidence
        .labels
        .iter()
        .flat_map(|labels| &labels.entries)
        .map(|entry| entry.missing.least_bytes());
    let proof = evidence.lrat.iter().map(|refutation| refutation.proof.len());
    let searches = evidence.prices.iter().flat_map(|it| &it.searches).map(Search::bytes);
    let run = evidence.witness.iter().map(|word| 24 * word.run.steps.len());
    ceilings.chain(balances).chain(floors).chain(proof).chain(searches).chain(run).sum::<usize>()
        as u64
}
