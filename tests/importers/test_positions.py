"""Stations from coordinates, offsets and GPS routes."""

import io
import math
import random
import zipfile

import pytest

from xlhydro.commands.intake import read_data
from xlhydro.importers.hints import Hints, Question
from xlhydro.problems import UserError
from xlhydro.workbooks.templates import find_template

# Along the equator, a thousandth of a degree is the same share of WGS 84's circumference.
STEP = 6_378_137 * math.radians(0.001)
POINTS = [(0.0, 30.0, 120.0), (0.0, 30.001, 118.5), (0.0, 30.003, 110.0)]
TRACK = "".join(f'<trkpt lat="{lat}" lon="{lon}"><ele>{ele}</ele></trkpt>' for lat, lon, ele in POINTS)
LINE = " ".join(f"{lon},{lat},{ele}" for lat, lon, ele in POINTS)


@pytest.fixture
def read(tmp_path):
    def read(content, template="pipeline-profile", edition="si", **hints):
        (tmp_path / "theirs").write_bytes(content.encode() if isinstance(content, str) else content)
        rows = read_data(tmp_path / "theirs", find_template(template), edition, Hints(**hints)).rows
        return [tuple(row[1:3] if template == "pipeline-profile" else row[:2]) for row in rows]

    return read


def gpx(body):
    return f'<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">{body}</gpx>'


def kml(*shapes):
    marks = "".join(f"<Placemark>{shape}</Placemark>" for shape in shapes)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">{marks}</kml>'


def kmz(*pieces):
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("doc.kml", "w") as part,
    ):
        for piece in pieces:
            part.write(piece.encode())
    return saved.getvalue()


PATH = f"<LineString><coordinates>\n{LINE}\n</coordinates></LineString>"
ROUTES = {
    "track": gpx(f'<wpt lat="5" lon="5"/><trk><trkseg>{TRACK}</trkseg></trk>'),
    "route": gpx(f"<rte>{TRACK.replace('trkpt', 'rtept')}</rte>"),
    "waypoints": gpx(TRACK.replace("trkpt", "wpt")),
    "standing still": gpx(f'<trk>{TRACK}<trkpt lat="0" lon="30.003"><ele>111</ele></trkpt></trk>'),
    "kml": kml(PATH),
    "kmz": kmz(kml(PATH)),
    "kml track": kml("<gx:Track>" + "".join(f"<gx:coord>{x} {y} {z}</gx:coord>" for y, x, z in POINTS) + "</gx:Track>"),
    "table": "Lat;Lon;Alt (m)\n" + "".join(f"{y};{x};{z}\n" for y, x, z in POINTS).replace(".", ","),
    "sexagesimal": "Latitude\tLongitude\tz\n0°0'0\"N\t30°00'00\"W\t120\n0 N\t30°00'03.6\"W\t118.5\n0\tW 30 0.18\t110\n",
}


@pytest.mark.parametrize("form", ROUTES)
def test_a_route_becomes_a_long_section(read, form):
    assert read(ROUTES[form]) == [(pytest.approx(n * STEP, abs=1e-3), z) for n, z in ((0, 120), (1, 118.5), (3, 110))]


def test_a_route_is_the_same_in_feet(read):
    assert read(ROUTES["track"], edition="us")[-1] == pytest.approx((3 * STEP / 0.3048, 110 / 0.3048))


def test_a_degree_of_latitude_has_its_published_length(read):
    assert read("lat,lon,z\n44.5,7,1\n45.5,7,2\n")[1][0] == pytest.approx(111_132, abs=1)


def test_a_corner_with_no_level_still_counts_towards_the_chainage(read):
    assert read("x,y,z\n1000,0,5\n1030,0,\n1030,40,4\n") == [(0, 5), (70, 4)]


def test_one_track_of_several_is_asked_for(read):
    both = gpx(f"<trk><name>Main</name>{TRACK}</trk><trk><name>Spur</name>{TRACK.replace('110.0', '99')}</trk>")
    with pytest.raises(Question, match='track "Main" or "Spur"'):
        read(both)
    assert read(both, sheet="spur")[-1][1] == 99


REFUSED = {
    "drawn on a map": (lambda: kml("<LineString><coordinates>30,0,0 30.1,0,0</coordinates></LineString>"), "no ground"),
    "above the ground": (
        lambda: kml(PATH.replace("<coord", "<altitudeMode>relativeToGround</altitudeMode><coord")),
        "no ground",
    ),
    "entities": (lambda: '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "declares XML entities"),
    "entities in utf-16": (
        lambda: '<?xml version="1.0"?><!DOCTYPE kml [<!ENTITY a "b">]><kml/>'.encode("utf-16"),
        "entities",
    ),
    "zipped entities": (lambda: kmz('<!DOCTYPE kml [<!ENTITY a "b">]><kml/>'), "declares XML entities"),
    "cut short": (lambda: ROUTES["track"][:-30], "damaged or cut short"),
    "too large unpacked": (lambda: kmz(*[" " * 2**20] * 41), "larger than 40 MB"),
    "too many tags": (lambda: gpx("<a/>" * 3_000_001), "more than 3,000,000"),
    "another kind": (lambda: '<?xml version="1.0"?><LandXML/>', r"not read \(LandXML\)"),
    "a web page": (lambda: "<html><table></table></html>", "a web page"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_route_that_cannot_be_used_is_refused(read, kind):
    make, cause = REFUSED[kind]
    with pytest.raises(UserError, match=cause):
        read(make())


def test_a_section_has_the_same_stations_whichever_way_it_lies(read):
    chance = random.Random(3)
    for _ in range(10):
        angle, stations = chance.uniform(0, 2 * math.pi), [0, *sorted(chance.sample(range(1, 60), 6))]
        rows = "".join(
            f"{n},{7e3 + s * math.cos(angle):.4f},{4e3 + s * math.sin(angle):.4f},9\n" for n, s in enumerate(stations)
        )
        assert [row[0] for row in read("P,N,E,Z\n" + rows, "channel-design")] == pytest.approx(stations, abs=1e-3)


def test_stations_that_disagree_with_the_coordinates_are_asked_about(read):
    text = "Station,Easting,Northing,Level\n0,1000,0,5\n100,1328,0,4\n"
    with pytest.raises(Question, match=r"spans 100 m, but .* 328 m") as asked:
        read(text)
    assert [read(text, **answer)[1][0] for answer in asked.value.choices.values()] == [100, 328]


def test_degrees_headed_x_and_y_are_not_taken_for_metres(read):
    text = "X,Y,Z\n" + "".join(f"{x},{y},{z}\n" for y, x, z in POINTS)
    with pytest.raises(Question, match="look like degrees") as asked:
        read(text)
    assert read(text, **next(iter(asked.value.choices.values())))[1][0] == pytest.approx(STEP, abs=1e-3)


def test_one_cross_section_of_a_report_is_asked_for(read):
    text = "Station,Offset,Elevation\n0+020,6.0 L,9\n,0,7\n,5.0 R,9\n0+040,4.0 L,8\n,0,6\n,3.0 R,8\n"
    with pytest.raises(Question, match=r"--only .0\+020. or .0\+040."):
        read(text, "channel-design")
    assert read(text, "channel-design", only="0+040") == [(-4, 8), (0, 6), (3, 8)]
