//! Stored quantities, each in one unit.

use tollflow_model::{Density, Duration, Flow, Length, Speed, Time, VehicleTime};

use crate::store::border::stored_number;

stored_number!(Micros(i64) for Duration, Duration::micros, Duration::from_micros);
stored_number!(
    MicrosOfDay(i64) for Time,
    |time: Time| time.elapsed().micros(),
    |micros| Time::START + Duration::from_micros(micros)
);
stored_number!(VehMicros(i128) for VehicleTime, VehicleTime::micros, VehicleTime::from_micros);
stored_number!(Km(f64) for Length, Length::km, Length::from_km);
stored_number!(Kmh(f64) for Speed, Speed::kmh, Speed::from_kmh);
stored_number!(VehPerH(f64) for Flow, Flow::veh_per_h, Flow::from_veh_per_h);
stored_number!(VehPerKm(f64) for Density, Density::veh_per_km, Density::from_veh_per_km);
stored_number!(Amount(f64) for tollflow_model::Money, tollflow_model::Money::amount, tollflow_model::Money::from_amount);
