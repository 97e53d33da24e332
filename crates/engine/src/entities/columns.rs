//! The world of links and stations, and the rule that lets systems index it.
//!
//! **An entity's row is its id.** All entities of a kind are spawned at once, in the order of their
//! ids, and never gain or lose a component. So they fill one hecs archetype, whose columns are
//! plain arrays. The hot loop indexes those, and never looks an entity up. This type alone can
//! spawn, and it asserts the rule when it does.

use hecs::{ArchetypeColumnMut, Bundle, Component, World};

#[derive(Default)]
pub struct NetworkWorld(World);

impl NetworkWorld {
    /// Spawns every entity of one kind, in the order of their ids. No other kind may have any of
    /// their components.
    pub fn spawn_all<B: Bundle + 'static>(&mut self, bundles: impl IntoIterator<Item = B>) {
        let first = self.0.len();
        let spawned: Vec<u32> = self
            .0
            .spawn_batch(bundles)
            .map(|entity| entity.id())
            .collect();
        let is_in_order = |archetype: &hecs::Archetype| archetype.ids() == spawned;
        assert!(
            spawned.iter().copied().eq(first..self.0.len()),
            "entities are numbered as they are spawned"
        );
        assert!(
            self.0.archetypes().any(is_in_order),
            "each kind fills an archetype of its own, row by row"
        );
    }

    /// One component of every entity that has it, by id.
    pub fn column<T: Component>(&self) -> ArchetypeColumnMut<'_, T> {
        let mut columns = self
            .0
            .archetypes()
            .filter_map(|archetype| archetype.get::<&mut T>());
        let column = columns.next().expect("spawning a kind makes its archetype");
        debug_assert!(
            columns.next().is_none(),
            "a component belongs to one kind of entity"
        );
        column
    }

    /// A copy of a column.
    pub fn copies<T: Component + Clone>(&self) -> std::vec::IntoIter<T> {
        Vec::from(&*self.column::<T>()).into_iter()
    }
}
