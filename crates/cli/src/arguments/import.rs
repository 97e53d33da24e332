//! `tollflow import`.

use std::path::PathBuf;

use tollflow::commands::{self, Answer};
use tollflow::{Error, Progress};

/// Turn GMNS, TNTP, OpenStreetMap or plain tables into a scenario
#[derive(clap::Args)]
#[command(
    after_help = "Examples: tollflow import network.xlsx -o region.ron\n          tollflow \
        import map.osm.pbf --gravity 50000 -o region.ron"
)]
pub struct Args {
    /// A folder of tables or TNTP files, a workbook, a table of roads, or an .osm.pbf, .osm or
    /// .osm.gz file
    path: PathBuf,
    /// The scenario to write; long lists go into tables beside it
    #[arg(short, long, value_name = "FILE.ron")]
    out: PathBuf,
    /// The unit of lengths [default: the files']
    #[arg(long, value_name = "km|m|mi|ft")]
    length_unit: Option<String>,
    /// The unit of free-flow times [default: the files']
    #[arg(long, value_name = "h|min|s")]
    time_unit: Option<String>,
    /// The unit of speeds [default: the files']
    #[arg(long, value_name = "km/h|mph|m/s")]
    speed_unit: Option<String>,
    /// What a capacity is for [default: a lane in GMNS, and otherwise by its size]
    #[arg(long, value_name = "lane|link")]
    capacity_per: Option<String>,
    /// Take each road that gives no direction as one-way
    #[arg(long)]
    one_way: bool,
    /// Take each road that gives no direction as two-way
    #[arg(long, conflicts_with = "one_way")]
    two_way: bool,
    /// Read the column with this header as KEY, such as length=Laenge; may be repeated
    #[arg(long, value_name = "KEY=HEADER")]
    column: Vec<String>,
    #[command(flatten)]
    demand: DemandArgs,
    #[command(flatten)]
    tables: TableArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Demand")]
struct DemandArgs {
    /// When trips without times leave [default: 07:00-08:00 for GMNS and TNTP, and otherwise all
    /// day]
    #[arg(long, value_name = "HH:MM-HH:MM")]
    period: Option<String>,
    /// Spread trips without times over a day, by this profile [default: tollgate]
    #[arg(long, value_name = "tollgate|commuter|flat", conflicts_with = "period")]
    profile: Option<String>,
    /// Invent this many trips a day from the cities' sizes and the times between them
    #[arg(long, value_name = "TRIPS", allow_hyphen_values = true)]
    gravity: Option<f64>,
    /// Make runs count and leave out the trips that have no route
    #[arg(long)]
    skip_unroutable: bool,
}

#[derive(clap::Args)]
#[command(
    next_help_heading = "Tables (a file or a sheet; otherwise each is found by its name or header)"
)]
struct TableArgs {
    /// The nodes or cities
    #[arg(long, value_name = "TABLE")]
    nodes: Option<PathBuf>,
    /// The roads or links
    #[arg(long, value_name = "TABLE")]
    roads: Option<PathBuf>,
    /// The trips, as a list or a square matrix
    #[arg(long, value_name = "TABLE")]
    demand: Option<PathBuf>,
    /// Counts, speeds and travel times
    #[arg(long, value_name = "TABLE")]
    counts: Option<PathBuf>,
    /// Toll records
    #[arg(long, value_name = "TABLE")]
    records: Option<PathBuf>,
}

impl Args {
    pub fn perform(self, progress: &dyn Progress) -> Result<Answer, Error> {
        let mut request = commands::ImportRequest::default();
        request.path = self.path;
        request.out = self.out;
        request.length_unit = self.length_unit;
        request.time_unit = self.time_unit;
        request.speed_unit = self.speed_unit;
        request.capacity_per = self.capacity_per;
        request.one_way = (self.one_way || self.two_way).then_some(self.one_way);
        request.columns = self.column;
        request.period = self.demand.period;
        request.profile = self.demand.profile;
        request.gravity = self.demand.gravity;
        request.skip_unroutable = self.demand.skip_unroutable;
        request.nodes = self.tables.nodes;
        request.roads = self.tables.roads;
        request.demand = self.tables.demand;
        request.counts = self.tables.counts;
        request.records = self.tables.records;
        commands::import(&request, progress)
    }
}
