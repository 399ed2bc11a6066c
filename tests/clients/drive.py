"""Uses the client that openapi-python-client made, against the service at the URL given."""

import sys
from datetime import UTC, datetime

from hailway_client import AuthenticatedClient, models
from hailway_client.api.operations import status
from hailway_client.api.routes import (
    points,
    recommend,
    recommend_by_body,
    recommend_fleet,
    recommend_geojson,
    recommend_geojson_by_body,
)


def one_cab(client: AuthenticatedClient) -> float:
    """Returns the cost of the route that the other calls ask for too."""
    answer = recommend.sync(client=client, from_="pier", max_distance_m=2000, at=datetime.now(UTC))
    assert isinstance(answer, models.DistanceAnswer), answer
    assert [stop.id for stop in answer.route] == ["pier", "rank"]
    assert sum(stop.leg_m for stop in answer.route) == answer.distance_m
    assert [bool(stop.queue) for stop in answer.route] == [False, True]
    assert 0 < answer.ptd_m < 2000

    body = models.Request(from_="pier", objective=models.Objective.WAIT, wait_s=60, alternatives=1)
    waiting = recommend_by_body.sync(client=client, body=body)
    assert isinstance(waiting, models.WaitAnswer), waiting
    assert waiting.alternatives
    assert waiting.alternatives[0].ptw_s >= waiting.ptw_s

    problem = recommend.sync(client=client, from_="pier", exclude=["park", "gone"])
    assert isinstance(problem, models.Problem), problem
    assert (problem.code, problem.field) == (models.Code.UNKNOWN_POINT, "exclude")
    return answer.ptd_m


def geojson(client: AuthenticatedClient, cost: float) -> None:
    body = models.Request(from_="pier", max_distance_m=2000)
    for collection in [
        recommend_geojson.sync(client=client, from_="pier", max_distance_m=2000),
        recommend_geojson_by_body.sync(client=client, body=body),
    ]:
        assert isinstance(collection, models.DistanceRouteCollection), collection
        line, stop = collection.features[:2]
        assert isinstance(line, models.DistanceLineFeature), line
        assert line.properties.ptd_m == cost
        assert line.geometry.coordinates[-1] == [-122.4, 37.8]
        assert isinstance(stop, models.DistanceStopFeature), stop
        assert stop.properties.name == "The Pier"


def fleet(client: AuthenticatedClient, cost: float) -> None:
    cabs = [
        models.CabRequest(id="first", from_="pier", max_distance_m=2000),
        models.CabRequest(id=2, from_="gone"),
    ]
    answer = recommend_fleet.sync(client=client, body=models.FleetRequest(cabs=cabs))
    assert isinstance(answer, models.DistanceFleetAnswer), answer
    served, lost = answer.cabs
    assert isinstance(served, models.DistanceCabRoute), served
    assert (served.id, served.ptd_m, answer.total_ptd_m) == ("first", cost, cost)
    assert isinstance(lost, models.CabProblem), lost
    assert (lost.id, lost.code) == (2, models.Code.UNKNOWN_POINT)


def data(client: AuthenticatedClient) -> None:
    collection = points.sync(client=client)
    assert isinstance(collection, models.PointCollection), collection
    places = [feature.properties for feature in collection.features]
    assert [place.id for place in places if place.queue] == ["rank"]
    state = status.sync(client=client)
    assert isinstance(state, models.ReadyStatus), state
    assert state.point_count == 3


def main() -> None:
    client = AuthenticatedClient(sys.argv[1], token="key", httpx_args={"trust_env": False})
    cost = one_cab(client)
    geojson(client, cost)
    fleet(client, cost)
    data(client)
    print("the Python client works")


if __name__ == "__main__":
    main()
