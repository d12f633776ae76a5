import csv
import json
import os
import re
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest
import vrplib
from matplotlib.figure import Figure

import cvrp
from cvrp.show import plots

IDS = ("depot", "007", "=1+1", "<b>$x^$</b>")


@pytest.fixture(scope="module")
def result():
    """One route, forced by one-way distances of 1, 2, 3 and 4."""
    instance = cvrp.Instance(
        name="$\\bad{$ <i>",
        ids=IDS,
        demands=[0, 0.1, 0.2, 0.3],
        capacity=0.6,
        coordinates=[[52, 4], [52.1, 4], [52.1, 4.2], [52, 4.2]],
        metric="great-circle",
        matrix=[[0, 1, 99, 99], [99, 0, 2, 99], [99, 99, 0, 3], [4, 99, 99, 0]],
    )
    return cvrp.solve(instance, iterations=100)


def written(result, path):
    result.write(path)
    return path


def test_sol_and_vrp_load_in_vrplib(result, tmp_path):
    solution = vrplib.read_solution(written(result, tmp_path / "a.sol"))
    assert solution == {"routes": [[1, 2, 3]], "cost": 10}
    for instance in (result.instance, cvrp.read("scattered-15")):
        loaded = vrplib.read_instance(written(instance, tmp_path / "a.vrp"))
        assert loaded["demand"].tolist() == instance.demands.tolist()
        assert loaded["node_coord"].tolist() == instance.coordinates.tolist()


def test_csv_has_running_totals_and_no_formula(result, tmp_path):
    with written(result, tmp_path / "a.CSV").open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["id"], row["load"], row["distance"]) for row in csv.DictReader(file)]
    assert rows == [("007", "0.1", "1"), ("'=1+1", "0.3", "3"), (IDS[3], "0.6", "6")]
    assert list(result.to_frame()["id"]) == list(IDS[1:])


def test_xlsx_keeps_ids_as_text(result, tmp_path):
    cells = openpyxl.load_workbook(written(result, tmp_path / "a.xlsx")).active["D"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in IDS[1:]]


def test_geojson_puts_longitude_first(result, tmp_path):
    *points, line = json.loads(written(result, tmp_path / "a.geojson").read_text("utf-8"))[
        "features"
    ]
    assert tuple(point["properties"]["id"] for point in points) == IDS
    assert line["geometry"]["coordinates"] == [[4, 52], [4, 52.1], [4.2, 52.1], [4.2, 52], [4, 52]]


@pytest.mark.parametrize(
    ("depot", "stop", "lines"),
    [
        (
            179,
            -177,
            [[[179, 0], [180, 1]], [[-180, 1], [-177, 4], [-180, 1]], [[180, 1], [179, 0]]],
        ),
        (
            183,
            179,
            [[[-177, 0], [-180, 3]], [[180, 3], [179, 4], [180, 3]], [[-180, 3], [-177, 0]]],
        ),
        (180, -179, [[-180, 0], [-179, 4], [-180, 0]]),
    ],
)
def test_geojson_lines_are_cut_at_the_antimeridian(depot, stop, lines, result, tmp_path):
    places = [[0, depot], [4, stop]]
    instance = cvrp.Instance(demands=[0, 1], capacity=1, coordinates=places, metric="great-circle")
    path = written(replace(result, instance=instance, routes=[[1]]), tmp_path / "a.geojson")
    kind = "LineString" if depot == 180 else "MultiLineString"
    geometry = json.loads(path.read_text("utf-8"))["features"][-1]["geometry"]
    assert geometry == {"type": kind, "coordinates": lines}


@pytest.mark.parametrize("name", ["a;=1+1", "a; @b", 'a;"-b', "a\t+1", "a\n=1", "a;'=1", "a;b"])
def test_no_locale_finds_a_formula_in_a_csv_id(name, result, tmp_path):
    instance = replace(result.instance, ids=("depot", "b", "c", name))
    path = written(replace(result, instance=instance), tmp_path / "a.csv")
    cells = re.split("[;\t\n]", path.read_text("utf-8"))
    assert not any(cell.lstrip(' "').startswith(tuple("=+-@")) for cell in cells)
    assert cvrp.read_solution(path, instance).routes == [[1, 2, 3]]


def test_with_a_speed_every_output_has_the_arrivals(result, tmp_path):
    timed = replace(result, instance=replace(result.instance, speed=30, service_times=[9, 5, 5, 5]))
    answer = json.loads(written(timed, tmp_path / "a.json").read_text("utf-8"))
    assert (answer["arrivals"], answer["minutes"], answer["cost"]) == ([[2, 11, 22]], [35], 10)
    *points, line = json.loads(written(timed, tmp_path / "a.geojson").read_text("utf-8"))[
        "features"
    ]
    assert (points[2]["properties"]["arrival"], line["properties"]["minutes"]) == (11, 35)
    assert list(timed.to_frame()["arrival"]) == [2, 11, 22]
    assert "35.0  007 (2) > =1+1 (11)" in repr(timed)


def test_json(result, tmp_path):
    answer = json.loads(written(result, tmp_path / "a.json").read_text("utf-8"))
    assert (answer["route_ids"], answer["loads"], answer["cost"]) == ([list(IDS[1:])], [0.6], 10)


def test_the_first_json_format_still_opens(result, file):
    sample = '{"cost": 10.0, "feasible": true, "routes": [[1, 2, 3]], "format_version": 1}'
    assert cvrp.read_solution(file(sample), result.instance) == ([[1, 2, 3]], 10)


def test_pictures_take_names_as_plain_text(result, tmp_path):
    assert written(result, tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(written(result, tmp_path / "a.svg")).getroot().tag.endswith("svg")


def test_a_matrix_without_coordinates_is_drawn_to_scale():
    instance = cvrp.Instance(demands=[0, 1], capacity=1, matrix=[[0, 5], [5, 0]])
    depot, stop = (label.xy for label in instance.plot(Figure().add_subplot()).texts)
    assert abs(depot[0] - stop[0]) == pytest.approx(5)


def test_convergence_ends_at_the_result(result):
    assert plots.convergence(result, Figure().add_subplot()).lines[0].get_ydata()[-1] == 10


def test_html_shows_markup_as_text(result):
    page = ElementTree.fromstring(result._repr_html_())
    assert {element.tag for element in page.iter()} == {"div", "table", "tr", "th", "td", "span"}
    assert IDS[3] in "".join(page.itertext())
    assert not any(text.count("$") > 1 for text in page.itertext())
    assert "&lt;i&gt;" in result.instance._repr_html_()


def test_a_failed_write_keeps_the_old_file(result, file, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = file("old", "a.sol")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(cvrp.InputError, match="No space left"):
        result.write(path)
    assert path.read_text("utf-8") == "old" and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_driver_gets_the_other_columns_as_text_and_short_numbers(extension, file, tmp_path):
    table = 'id,x,y,demand,Address,zip,Order,remark\ndepot,0,0,,,,,\nb,1,1,1,"1, Quay",007,A9,=1+1'
    instance = cvrp.read(file(table), 1, speed=7)
    path = written(cvrp.solve(instance, iterations=0), tmp_path / f"a.{extension}")
    if extension == "csv":
        rows = csv.reader(path.read_text("utf-8").splitlines())
    else:
        sheet = openpyxl.load_workbook(path).active
        rows = [[str(cell.value) for cell in row if cell.data_type != "f"] for row in sheet]
    names, cells = rows
    assert names[-4:] == ["Address", "zip", "input Order", "remark"]
    assert cells[-4:] == ["1, Quay", "007", "A9", "'" * (extension == "csv") + "=1+1"]
    assert cells[-8:-4] == ["1.414", "2.828", "12.1", "24.2"]
    assert cvrp.read_solution(path, instance).routes == [[1]]


@pytest.mark.parametrize(("metric", "km"), [("great-circle", 111.195), ("geo", 112)])
def test_vrplib_gets_the_distances_on_the_globe(metric, km, tmp_path):
    places = [[50, 4], [51, 4], [50, 5]]
    instance = cvrp.Instance(demands=[0, 1, 1], capacity=2, coordinates=places, metric=metric)
    path = written(instance, tmp_path / "a.vrp")
    assert vrplib.read_instance(path)["edge_weight"][0, 1] == pytest.approx(km, abs=1e-3)
    assert cvrp.read(path).matrix is None
    path.write_text(re.sub("(EDGE_WEIGHT_SECTION\n).*", r"\g<1>99", path.read_text("utf-8")))
    assert cvrp.read(path).matrix[0, 1] == 99  # an edited matrix wins
