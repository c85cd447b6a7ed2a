"""Tell five shapes apart among near and far outliers, with each complex.

    python examples/experiments outliers [--clouds N] [--repeats N]

Each repeat draws new training and test clouds. Nothing is tuned: the front ends, the
profile vectorizer and the random forest have their default settings.
"""

import argparse
import time
from collections import defaultdict

import numpy as np
from common import markdown_table
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline

from skexterior import PointCloudPersistence, TopKProfileVectorizer, precompile

N_POINTS, NOISE, BOX = 100, 0.07, 1.5
SHAPES = "circle", "arc", "eight", "theta", "disc"
# The numbers of near outliers, of far ones, and of coordinates
SETTINGS = {
    "None": (0, 0, 2),
    "50 near": (50, 0, 2),
    "3 far": (0, 3, 2),
    "Both": (50, 3, 2),
    "Both, in 10 coordinates": (50, 3, 10),
}
# Each front end, and the most coordinates that it is tried on
METHODS = {
    '`"rips"`': (PointCloudPersistence("rips"), np.inf),
    '`"alpha"`': (PointCloudPersistence("alpha"), 3),
    '`"dtm"`': (PointCloudPersistence("dtm"), 3),
    '`"dtm"` with `bounds`': (PointCloudPersistence("dtm", bounds=(-BOX, BOX)), 3),
    '`"dtm_rips"`': (PointCloudPersistence("dtm_rips"), np.inf),
}


def draw_shape(shape: str, rng: np.random.Generator) -> np.ndarray:
    """Give points of the plane, at most 1 from the origin."""
    angles = rng.uniform(0, (1.6 if shape == "arc" else 2) * np.pi, N_POINTS)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    if shape == "eight":
        points[:, 0] += rng.choice([-1, 1], N_POINTS)
        points /= 2
    elif shape == "theta":
        n = N_POINTS // 4
        points[:n] = np.column_stack([rng.uniform(-1, 1, n), np.zeros(n)])
    elif shape == "disc":
        points *= np.sqrt(rng.random((N_POINTS, 1)))
    return points


def draw_cloud(shape: str, setting: str, rng: np.random.Generator) -> np.ndarray:
    """Scale, turn and blur a shape, and add outliers in its box and far outside."""
    n_near, n_far, width = SETTINGS[setting]
    plane = np.linalg.qr(rng.normal(size=(width, 2)))[0].T
    points = rng.uniform(0.8, 1.2) * draw_shape(shape, rng) @ plane
    points += rng.normal(0, NOISE, points.shape)
    near = rng.uniform(-BOX, BOX, (n_near, width))
    far = rng.normal(size=(n_far, width))
    far *= 10 ** rng.uniform(1, 2, (n_far, 1)) / np.linalg.norm(far, axis=1)[:, None]
    return np.vstack([points, near, far])


def evaluate(setting: str, n_clouds: int, seed: int) -> dict[str, tuple[float, float]]:
    """Give each method's accuracy in percent, and its milliseconds a cloud."""
    precompile()
    rng = np.random.default_rng(seed)
    y = np.resize(SHAPES, 2 * n_clouds)
    clouds = [draw_cloud(shape, setting, rng) for shape in y]
    results = {}
    for name, (front_end, most_coordinates) in METHODS.items():
        if clouds[0].shape[1] > most_coordinates:
            continue
        start = time.process_time()
        diagrams = front_end.transform(clouds)
        milliseconds = 1e3 * (time.process_time() - start) / len(clouds)
        forest = RandomForestClassifier(random_state=seed)
        model = make_pipeline(TopKProfileVectorizer(), forest)
        model.fit(diagrams[:n_clouds], y[:n_clouds])
        accuracy = model.score(diagrams[n_clouds:], y[n_clouds:])
        results[name] = 100 * accuracy, milliseconds
    return results


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--clouds", type=int, default=150, help="to train, and to test")
    parser.add_argument("--repeats", type=int, default=4)
    args = parser.parse_args()
    if args.clouds < len(SHAPES) or args.repeats < 2:
        parser.error(f"needs at least {len(SHAPES)} clouds and 2 repeats")

    rows, times = [], {}
    for setting in SETTINGS:
        runs = [evaluate(setting, args.clouds, seed) for seed in range(args.repeats)]
        cells: dict[str, str] = defaultdict(str)
        for name in runs[0]:
            scores, times[setting, name] = np.transpose([run[name] for run in runs])
            error = scores.std(ddof=1) / np.sqrt(len(scores))
            cells[name] = f"{scores.mean():.1f} ± {error:.1f}"
        rows.append([setting, *(cells[name] for name in METHODS)])
    fastest = (f"{times['Both', name].min():.1f}" for name in METHODS)
    rows.append(["Milliseconds a cloud, with both", *fastest])
    print(markdown_table(["Outliers", *METHODS], rows), end="")
