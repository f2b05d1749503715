//! A binary heap of variables by activity, for the exact decision order of long queries.

const ABSENT: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct Heap {
    vars: Vec<u32>,
    /// By variable.
    positions: Vec<u32>,
}

impl Heap {
    pub(super) fn new(var_count: usize) -> Heap {
        Heap {
            vars: Vec::new(),
            positions: vec![ABSENT; var_count],
        }
    }

    pub(super) fn add_var(&mut self) {
        self.positions.push(ABSENT);
    }

    pub(super) fn clear(&mut self) {
        for var in self.vars.drain(..) {
            self.positions[var as usize] = ABSENT;
        }
    }

    pub(super) fn top(&self) -> Option<usize> {
        self.vars.first().map(|&var| var as usize)
    }

    #[inline]
    pub(super) fn push(&mut self, var: usize, activities: &[f32]) {
        if self.positions[var] == ABSENT {
            self.positions[var] = self.vars.len() as u32;
            self.vars.push(var as u32);
            self.raise(var, activities);
        }
    }

    /// For a variable whose activity has grown.
    #[inline]
    pub(super) fn raise(&mut self, var: usize, activities: &[f32]) {
        if self.positions[var] == ABSENT {
            return;
        }
        let mut position = self.positions[var] as usize;
        while position > 0 {
            let parent = self.vars[(position - 1) / 2];
            if activities[parent as usize] >= activities[var] {
                break;
            }
            self.place(parent, position);
            position = (position - 1) / 2;
        }
        self.place(var as u32, position);
    }

    pub(super) fn remove_top(&mut self, activities: &[f32]) {
        let top = self.vars.swap_remove(0);
        self.positions[top as usize] = ABSENT;
        let Some(&sinking) = self.vars.first() else {
            return;
        };
        let activity = |var: u32| activities[var as usize];
        let mut position = 0;
        while let Some(&left) = self.vars.get(2 * position + 1) {
            let (child, below) = match self.vars.get(2 * position + 2) {
                Some(&right) if activity(right) > activity(left) => (right, 2 * position + 2),
                _ => (left, 2 * position + 1),
            };
            if activity(child) <= activity(sinking) {
                break;
            }
            self.place(child, position);
            position = below;
        }
        self.place(sinking, position);
    }

    fn place(&mut self, var: u32, position: usize) {
        self.vars[position] = var;
        self.positions[var as usize] = position as u32;
    }
}
