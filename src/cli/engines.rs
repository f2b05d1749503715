//! The list of engines on the command line.

use std::ffi::OsStr;
use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::{EnumValueParser, PossibleValue, TypedValueParser};

use crate::driver::Engine;

impl ValueEnum for Engine {
    fn value_variants<'a>() -> &'a [Engine] {
        static ALL: LazyLock<Vec<Engine>> =
            LazyLock::new(|| Engine::NAMED.iter().map(|&(engine, _)| engine).collect());
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let help = match self {
            Engine::Portfolio => "Our best mix of the engines below, fitted to the number of jobs",
            Engine::Cdnf => "CDNF-ITP (Alg. 3)",
            Engine::CdnfBack => "The backwards dual of CDNF-ITP",
            Engine::Itp => "Dual-MB-ITP (Alg. 2)",
            Engine::ItpBack => "Model-based interpolation, the backwards dual of Alg. 2",
            Engine::Ai => "Abstract interpretation on the monotonized transition relation (Alg. 5)",
            Engine::AiDirect => "Abstract interpretation, hull by hull (Alg. 4)",
            Engine::Ic3 => "IC3, also called pdr",
            Engine::Ic3Signals => "IC3 with lemmas over internal signals",
            Engine::Ic3Local => "IC3 with localization",
            Engine::Ic3Monotone => "IC3 with monotone DNF lemmas",
            Engine::Bmc => "Bounded model checking",
            Engine::Kind => "k-induction",
            Engine::BmcJump => "Bounded model checking that jumps ahead, for deep bugs",
            Engine::Simulation => "Random walks that go on from rare states, for deep bugs",
            Engine::Abstraction => "IC3 on a gate-level abstraction",
            Engine::Explore => "Short SAT queries from novel states, for deep bugs",
            Engine::KLiveness => "For justice: IC3 bounds how often the signals recur",
            Engine::Rlive => "For justice: IC3 searches from one recurrence to the next",
            Engine::Bdd => {
                "Reachability with binary decision diagrams, for few latches that run deep"
            }
        };
        let aliases = Engine::ALIASES.iter().filter(|(engine, _)| engine == self);
        let value = PossibleValue::new(self.name()).help(help);
        Some(value.aliases(aliases.map(|&(_, alias)| alias)))
    }
}

/// An item of the list: `cdnf`, or `-cdnf` to leave it out.
#[derive(Clone, Copy)]
pub(super) struct EngineChoice {
    pub(super) engine: Engine,
    pub(super) is_excluded: bool,
}

#[derive(Clone)]
pub(super) struct EngineChoiceParser;

impl TypedValueParser for EngineChoiceParser {
    type Value = EngineChoice;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        text: &OsStr,
    ) -> Result<EngineChoice, clap::Error> {
        let excluded = text.to_str().and_then(|text| text.strip_prefix('-'));
        let name = excluded.map_or(text, OsStr::new);
        Ok(EngineChoice {
            engine: EnumValueParser::<Engine>::new().parse_ref(command, argument, name)?,
            is_excluded: excluded.is_some(),
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let engines = Engine::value_variants().iter();
        Some(Box::new(engines.filter_map(Engine::to_possible_value)))
    }
}
