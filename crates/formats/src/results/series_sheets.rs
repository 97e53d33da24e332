//! The tables with a row for each interval, which can be written as a run goes.

use std::io;
use std::ops::Range;

use tollflow_model::series::{LinkSample, NetworkSample, Series, StationSample};
use tollflow_model::{Flow, Network, Time};

use crate::table::sheet::Destination;
use crate::{OutputFolder, Sheet, WriteError};

const TABLES: [(&str, &str); 3] = [
    (
        "network_series.csv",
        "end_s,end_time,on_road_veh,queued_on_road_veh,waiting_veh,deferred_veh,on_highway_veh,\
         arrivals_veh,congested_km",
    ),
    (
        "link_series.csv",
        "end_s,link,exits_veh,on_link_veh,time_veh_s,delay_veh_s",
    ),
    (
        "station_series.csv",
        "end_s,station,demand_veh,admitted_veh,queue_veh,exits_veh,limit_veh_per_h",
    ),
];

/// The series of the whole network, the links and the stations, being written.
pub struct SeriesSheets<'a> {
    prefix: String,
    sheets: [Sheet<Destination<'a>>; 3],
}

fn whole_seconds(time: Time) -> u32 {
    time.elapsed().seconds().ceil() as u32
}

/// The text of the tables of the whole network, the links and the stations.
pub fn series_tables(network: &Network, series: &Series) -> io::Result<[Vec<u8>; 3]> {
    let mut tables: [Vec<u8>; 3] = Default::default();
    let mut headers = TABLES.into_iter().map(|(_, header)| header);
    let sheets = tables.each_mut().map(|out| {
        Sheet::new(
            Box::new(out) as Destination,
            headers.next().unwrap_or_default().split(','),
        )
    });
    let written = {
        let mut all = SeriesSheets {
            prefix: String::new(),
            sheets,
        };
        all.add_all(network, series);
        all.sheets.into_iter().try_for_each(Sheet::finish)
    };
    written.map(|()| tables)
}

impl SeriesSheets<'_> {
    /// Starts the tables, with `prefix` before each file's name.
    pub fn start(folder: &mut OutputFolder, prefix: &str) -> Result<Self, WriteError> {
        let [whole, links, stations] = TABLES.map(|(name, header)| {
            folder
                .create(&format!("{prefix}{name}"))
                .map(|file| Sheet::new(Box::new(file) as Destination, header.split(',')))
        });
        Ok(Self {
            prefix: prefix.into(),
            sheets: [whole?, links?, stations?],
        })
    }

    /// Adds one interval.
    fn add(
        &mut self,
        network: &Network,
        end: Time,
        whole: &NetworkSample,
        links: &[LinkSample],
        stations: &[StationSample],
    ) {
        self.add_links(network, end, links, 0..links.len());
        self.add_all_but_links(network, end, whole, stations);
    }

    /// Adds some of an interval's links, which are most of the work.
    pub fn add_links(
        &mut self,
        network: &Network,
        end: Time,
        links: &[LinkSample],
        some: Range<usize>,
    ) {
        let [_, sheet, _] = &mut self.sheets;
        let end_s = whole_seconds(end);
        for (link, sample) in (**network.links())[some.clone()].iter().zip(&links[some]) {
            sheet
                .count(end_s)
                .text(&link.name)
                .count(sample.exits)
                .count(sample.vehicles);
            sheet
                .number((sample.moving_veh_s + sample.delay_veh_s).into(), 1)
                .number(sample.delay_veh_s.into(), 1)
                .end_row();
        }
    }

    /// Adds the rest of an interval.
    pub fn add_all_but_links(
        &mut self,
        network: &Network,
        end: Time,
        whole: &NetworkSample,
        stations: &[StationSample],
    ) {
        let [network_sheet, _, station_sheet] = &mut self.sheets;
        let end_s = whole_seconds(end);
        network_sheet.count(end_s).text(&end.to_string());
        for vehicles in [
            whole.on_road,
            whole.queued_on_road,
            whole.waiting,
            whole.deferred,
            whole.on_highway,
            whole.arrivals,
        ] {
            network_sheet.count(vehicles);
        }
        network_sheet.number(whole.congested_km, 3).end_row();

        for (station, sample) in network.stations().iter().zip(stations) {
            station_sheet
                .count(end_s)
                .text(&station.name)
                .count(sample.demand)
                .count(sample.admitted)
                .count(sample.queue);
            station_sheet
                .count(sample.arrived)
                .number(sample.limit().map_or(f64::NAN, Flow::veh_per_h), 1)
                .end_row();
        }
    }

    /// Adds every interval of a series.
    pub fn add_all(&mut self, network: &Network, series: &Series) {
        for (interval, whole) in series.network.iter().enumerate() {
            self.add(
                network,
                series.end_of(interval),
                whole,
                &series.links.rows()[interval],
                &series.stations.rows()[interval],
            );
        }
    }

    /// Whether a write has failed.
    pub fn has_failed(&self) -> bool {
        self.sheets.iter().any(Sheet::has_failed)
    }

    /// Ends the tables.
    pub fn finish(self, folder: &OutputFolder) -> Result<(), WriteError> {
        let mut named = self.sheets.into_iter().zip(TABLES);
        named.try_for_each(|(sheet, (name, _))| {
            sheet
                .finish()
                .map_err(|cause| folder.failure(&format!("{}{name}", self.prefix), cause))
        })
    }
}
