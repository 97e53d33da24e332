//! A stored network.

use std::ops::Range;

use tollflow_model as model;
use tollflow_model::{CityId, ClassId, DetectorId, LinkId, NodeId, StationId};

use super::units::{Km, Kmh, Micros, MicrosOfDay, VehPerH, VehPerKm};
use crate::store::border::{Index, List, stored_enum, stored_struct};

fn one() -> f64 {
    1.0
}

stored_struct! {
    Parts for model::NetworkParts {
        nodes: List<NodeId, Node>,
        links: List<LinkId, Link>,
        cities: List<CityId, City>,
        stations: List<StationId, Station>,
        classes: List<ClassId, Class>,
        incidents: Vec<Incident>,
        #[serde(default)]
        detectors: List<DetectorId, Detector>,
        #[serde(default)]
        tolls: Vec<Toll>,
    }
}

stored_enum! {
    Position for model::Position {
        "Globe" => Globe(lon: f64, lat: f64),
        "Plane" => Plane(x: f64, y: f64),
    }
}

stored_struct! {
    Node for model::Node {
        name: String,
        position: Option<Position>,
        is_through: bool,
    }
}

stored_struct! {
    Link for model::Link {
        name: String,
        road_name: String,
        from: Index<NodeId>,
        to: Index<NodeId>,
        road: Road,
        highway: Highway,
        shape: Vec<Position>,
    }
}

stored_struct! {
    Road for model::Road {
        length: Km,
        lanes: f64,
        free_speed: Kmh,
        lane_capacity: VehPerH,
        lane_jam_density: VehPerKm,
        #[serde(default = "one")]
        drop_factor: f64,
    }
}

stored_struct! {
    Highway for model::Highway {
        length: Km,
        speed: Kmh,
        capacity: VehPerH,
    }
}

stored_struct! {
    City for model::City {
        name: String,
        stations: Vec<Index<StationId>>,
    }
}

stored_struct! {
    Station for model::Station {
        name: String,
        city: Index<CityId>,
        node: Index<NodeId>,
        share: Option<f64>,
        merge_lanes: Option<f64>,
        entry_plaza: Option<Plaza>,
        exit_plaza: Option<Plaza>,
        #[serde(default)]
        max_queue_veh: Option<f64>,
    }
}

stored_struct! {
    Plaza for model::Plaza {
        lanes: PlazaLanes,
        timetable: Vec<(Range<MicrosOfDay>, PlazaLanes)>,
        service: ServiceTimes,
        service_cv: f64,
        storage_length: Km,
    }
}

stored_struct! {
    PlazaLanes for model::ByLaneKind<u32> {
        electronic: u32,
        manual: u32,
    }
}

stored_struct! {
    ServiceTimes for model::ByLaneKind<model::Duration> {
        electronic: Micros,
        manual: Micros,
    }
}

stored_struct! {
    Class for model::VehicleClass {
        name: String,
        share: f64,
        pce: f64,
        top_speed: Option<Kmh>,
        value_of_time_per_h: f64,
        #[serde(default)]
        early_cost: Option<f64>,
        #[serde(default)]
        late_cost: Option<f64>,
    }
}

stored_struct! {
    Incident for model::Incident {
        name: String,
        period: Range<MicrosOfDay>,
        links: Vec<Index<LinkId>>,
        stations: Vec<Index<StationId>>,
        effect: Restriction,
    }
}

stored_struct! {
    Restriction for model::Restriction {
        is_closed: bool,
        lanes_closed: f64,
        capacity_share: f64,
        speed_share: f64,
        speed_limit: Option<Kmh>,
        #[serde(default = "one")]
        lane_share: f64,
    }
}

stored_struct! {
    Detector for model::DetectorSite {
        name: String,
        link: Index<LinkId>,
        offset: Km,
        count_share: f64,
    }
}

stored_struct! {
    Toll for model::Toll {
        links: Vec<Index<LinkId>>,
        from: Vec<Index<StationId>>,
        to: Vec<Index<StationId>>,
        amount: f64,
        per_km: f64,
        classes: Vec<Index<ClassId>>,
        hours: Option<Range<MicrosOfDay>>,
    }
}
