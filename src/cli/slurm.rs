//! How many cores Slurm has given to this process.

use std::num::NonZeroUsize;

use crate::driver::Options;

/// A cluster need not bind a task to its cores, and the process then sees all those of its node.
pub(super) fn default_jobs() -> NonZeroUsize {
    let visible = Options::default().jobs;
    cores_in(|name| std::env::var(name).ok()).map_or(visible, |cores| cores.min(visible))
}

fn cores_in(environment: impl Fn(&str) -> Option<String>) -> Option<NonZeroUsize> {
    let number = |name: &str| environment(name)?.trim().parse::<NonZeroUsize>().ok();
    number("SLURM_CPUS_PER_TASK").or_else(|| {
        // The tasks of `srun` share the node's cores. A batch script has them to itself.
        let tasks = environment("SLURM_STEP_TASKS_PER_NODE").and_then(|list| most_tasks(&list));
        let share = number("SLURM_CPUS_ON_NODE")?.get() / tasks.unwrap_or(NonZeroUsize::MIN);
        NonZeroUsize::new(share.max(1))
    })
}

/// In a list such as `4(x3),2`, which means three nodes with four tasks and one with two.
fn most_tasks(list: &str) -> Option<NonZeroUsize> {
    let counts = list.split(',').filter_map(|item| item.split('(').next());
    counts.filter_map(|count| count.parse().ok()).max()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_gets_its_share_of_the_allocation() {
        for (variables, expected) in [
            ("", None),
            ("CPUS_PER_TASK=4 CPUS_ON_NODE=16", Some(4)),
            ("CPUS_ON_NODE=16", Some(16)),
            ("CPUS_ON_NODE=16 STEP_TASKS_PER_NODE=2,4(x3)", Some(4)),
            ("CPUS_ON_NODE=2 STEP_TASKS_PER_NODE=8", Some(1)),
            ("CPUS_PER_TASK=0 CPUS_ON_NODE=3", Some(3)),
            ("CPUS_PER_TASK=many CPUS_ON_NODE=", None),
        ] {
            let environment = |name: &str| {
                let mut pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
                let found = pairs.find(|(own, _)| name.strip_prefix("SLURM_") == Some(own));
                found.map(|(_, value)| value.to_owned())
            };
            let cores = cores_in(environment).map(NonZeroUsize::get);
            assert_eq!(cores, expected, "{variables}");
        }
    }
}
