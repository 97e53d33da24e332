//! The part of a network that trips use, as links, turns and sources.

use std::collections::BTreeMap;
use std::ops::Range;

use tollflow_model::{Demand, LinkId, Network, StationId};

/// A way from one link into the next, or off the road.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub from: usize,
    pub to: Option<usize>,
}

/// A station's way into one link, and the routes that start with it.
#[derive(Clone, Debug)]
pub struct Source {
    pub station: StationId,
    pub link: usize,
    /// The routes as a tree of turns, in which each comes after its parent.
    pub branches: Vec<Branch>,
}

#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub parent: Option<usize>,
    pub turn: usize,
    /// The pair whose route ends with this turn.
    pub pair: Option<usize>,
}

/// Links are numbered by their place in `links`.
#[derive(Clone, Debug)]
pub struct Graph {
    /// In rising order.
    pub links: Vec<LinkId>,
    /// In order of the link that they leave.
    pub turns: Vec<Turn>,
    pub turns_from: Vec<Range<usize>>,
    pub turns_into: Vec<Vec<usize>>,
    pub sources: Vec<Source>,
}

impl Graph {
    pub fn new(network: &Network, demand: &Demand) -> Self {
        let links_of = |pair| {
            demand
                .route_of(pair)
                .flat_map(|id| &network.segments()[id].pieces)
                .map(|piece| piece.link)
        };
        let steps_of = |pair| links_of(pair).zip(links_of(pair).skip(1).map(Some).chain([None]));
        let mut numbers: BTreeMap<(LinkId, Option<LinkId>), usize> = demand
            .pairs()
            .ids()
            .flat_map(steps_of)
            .fold(BTreeMap::new(), |mut all, step| {
                all.insert(step, 0);
                all
            });
        numbers
            .values_mut()
            .enumerate()
            .for_each(|(place, number)| *number = place);

        let mut links: Vec<LinkId> = numbers.keys().map(|&(from, _)| from).collect();
        links.dedup();
        let place = |link: LinkId| links.partition_point(|&other| other < link);
        let turns: Vec<Turn> = numbers
            .keys()
            .map(|&(from, to)| Turn {
                from: place(from),
                to: to.map(place),
            })
            .collect();
        let first_from = |link: usize| turns.partition_point(|turn| turn.from < link);
        let mut turns_into = vec![Vec::new(); links.len()];
        for (number, turn) in turns.iter().enumerate() {
            turn.to
                .into_iter()
                .for_each(|to| turns_into[to].push(number));
        }

        // A source's branches, by their parent and turn.
        type BranchNumbers = BTreeMap<(Option<usize>, usize), usize>;
        let mut sources: BTreeMap<usize, (Source, BranchNumbers)> = BTreeMap::new();
        for (id, pair) in demand.pairs().entries() {
            let link = place(links_of(id).next().expect("a route has a link"));
            let new = || {
                (
                    Source {
                        station: pair.origin,
                        link,
                        branches: Vec::new(),
                    },
                    BTreeMap::new(),
                )
            };
            let (source, known) = sources.entry(link).or_insert_with(new);
            let mut parent = None;
            for step in steps_of(id) {
                let turn = numbers[&step];
                let pair = step.1.is_none().then_some(id.index());
                parent = Some(*known.entry((parent, turn)).or_insert_with(|| {
                    source.branches.push(Branch { parent, turn, pair });
                    source.branches.len() - 1
                }));
            }
        }
        Self {
            turns_from: (0..links.len())
                .map(|link| first_from(link)..first_from(link + 1))
                .collect(),
            sources: sources.into_values().map(|(source, _)| source).collect(),
            links,
            turns,
            turns_into,
        }
    }

    /// A link's number, if any trip uses it.
    pub fn place_of(&self, link: LinkId) -> Option<usize> {
        self.links.binary_search(&link).ok()
    }
}
