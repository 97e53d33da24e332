//! Streams the nodes and ways of an OpenStreetMap file, be it PBF or XML.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use osmpbf::{BlobDecode, BlobReader};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use tollflow_model::limits;

use crate::text::decode;
use crate::text::shape::Point;

type Failure = Box<dyn std::error::Error>;
pub type Tags<'a> = &'a [(&'a str, &'a str)];

/// No tag or stretch of text in a real file comes near this size.
const LONGEST_EVENT: u64 = 16 << 20;

pub enum Element<'a> {
    Node(i64, Point, Tags<'a>),
    Way(i64, &'a [i64], Tags<'a>),
    Relation,
}

pub fn each(path: &Path, visit: &mut dyn FnMut(Element)) -> Result<(), String> {
    let mut read = || {
        let mut input = BufReader::new(decode::open(path)?);
        // A PBF file starts with the length of its first header, whose high bytes are zero.
        if input.fill_buf()?.starts_with(&[0, 0]) {
            from_pbf(input, path.metadata()?.len(), visit)
        } else if input.fill_buf()?.iter().take(4).any(|&byte| byte == 0) {
            Err("it is saved as UTF-16, and OpenStreetMap files are UTF-8".into())
        } else {
            from_xml(input, visit)
        }
    };
    read().map_err(|error| {
        format!("this map cannot be read: {error}; download it again, as .osm.pbf or .osm")
    })
}

fn too_large() -> Failure {
    format!("it is past the limit of {} GB", limits::MAP_BYTES >> 30).into()
}

fn from_pbf(
    input: impl Read + Send,
    size: u64,
    visit: &mut dyn FnMut(Element),
) -> Result<(), Failure> {
    if size > limits::MAP_BYTES {
        return Err(too_large());
    }

    for blob in BlobReader::new(input.take(limits::MAP_BYTES)) {
        let blob = blob?;
        let BlobDecode::OsmData(block) = blob.decode()? else {
            continue;
        };
        let mut tags = Vec::new();
        for element in block.elements() {
            tags.clear();
            match element {
                osmpbf::Element::Node(node) => {
                    tags.extend(node.tags());
                    visit(Element::Node(node.id(), (node.lon(), node.lat()), &tags));
                }
                osmpbf::Element::DenseNode(node) => {
                    tags.extend(node.tags());
                    visit(Element::Node(node.id(), (node.lon(), node.lat()), &tags));
                }
                osmpbf::Element::Way(way) => {
                    tags.extend(way.tags());
                    visit(Element::Way(
                        way.id(),
                        &way.refs().collect::<Vec<_>>(),
                        &tags,
                    ));
                }
                osmpbf::Element::Relation(_) => visit(Element::Relation),
            }
        }
    }
    Ok(())
}

fn attribute(tag: &BytesStart, name: &str) -> Result<String, Failure> {
    let value = tag
        .try_get_attribute(name)?
        .ok_or_else(|| format!("a <{}> has no `{name}`", tag.name().0))?;
    Ok(value
        .normalized_value(XmlVersion::Implicit1_0)?
        .into_owned())
}

fn from_xml(input: impl BufRead, visit: &mut dyn FnMut(Element)) -> Result<(), Failure> {
    let mut reader = quick_xml::Reader::from_reader(input.take(LONGEST_EVENT));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut depth = 0;
    let mut is_whole = false;
    let mut id = None;
    let mut point = (0.0, 0.0);
    let mut nodes = Vec::new();
    let mut tags = Vec::<(String, String)>::new();
    loop {
        buffer.clear();
        reader.get_mut().set_limit(LONGEST_EVENT);
        match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) => {
                depth += 1;
                match tag.name().0 {
                    _ if depth > limits::NESTING => Err(format!(
                        "its tags are nested past the limit of {}",
                        limits::NESTING
                    ))?,
                    kind @ ("node" | "way") => {
                        // An editor keeps deleted elements in its file until they are uploaded.
                        let is_gone = attribute(&tag, "action")
                            .is_ok_and(|action| action == "delete")
                            || attribute(&tag, "visible").is_ok_and(|visible| visible == "false");
                        id = if is_gone {
                            None
                        } else {
                            Some(attribute(&tag, "id")?.parse()?)
                        };
                        if kind == "node" && !is_gone {
                            point = (
                                attribute(&tag, "lon")?.parse()?,
                                attribute(&tag, "lat")?.parse()?,
                            );
                        }
                    }
                    "relation" => visit(Element::Relation),
                    "nd" if depth == 3 && id.is_some() => {
                        nodes.push(attribute(&tag, "ref")?.parse()?)
                    }
                    "tag" if id.is_some() => {
                        tags.push((attribute(&tag, "k")?, attribute(&tag, "v")?))
                    }
                    _ => {}
                }
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                is_whole = tag.name().0 == "osm";
                if let Some(id) = id.take_if(|_| matches!(tag.name().0, "node" | "way")) {
                    let borrowed: Vec<(&str, &str)> =
                        tags.iter().map(|(key, value)| (&**key, &**value)).collect();
                    visit(if tag.name().0 == "node" {
                        Element::Node(id, point, &borrowed)
                    } else {
                        Element::Way(id, &nodes, &borrowed)
                    });
                    nodes.clear();
                    tags.clear();
                }
            }
            Event::Eof if is_whole => return Ok(()),
            Event::Eof => Err("it is cut short, or is not OpenStreetMap XML")?,
            _ => {}
        }
        if reader.buffer_position() > limits::MAP_BYTES {
            return Err(too_large());
        }
    }
}
