"""What all routes of the API share: their prefix, and the shape of a refusal."""

from dataclasses import dataclass

from fastapi import APIRouter


@dataclass(frozen=True, slots=True)
class Refusal:
    """Why a request was refused. Nothing was changed."""

    message: str


def api_router() -> APIRouter:
    """A router under /api/v1.

    A route's function names its OpenAPI operation, and generated clients name their methods after
    that. So renaming such a function breaks them.
    """
    return APIRouter(
        prefix="/api/v1",
        responses={"4XX": {"model": Refusal, "description": "Refused"}},
        generate_unique_id_function=lambda route: route.name,
    )
