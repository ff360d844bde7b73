"""Settings for the whole suite."""

from hypothesis import HealthCheck, settings

# The same examples on every run, and no verdict that depends on how busy the machine is.
settings.register_profile(
    "mamlab",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
# `pytest --hypothesis-profile=thorough` looks further, and afresh each time.
settings.register_profile(
    "thorough", settings.get_profile("mamlab"), derandomize=False, max_examples=400
)
settings.load_profile("mamlab")
