"""Standard test problems of optimal control, each with a second objective.

The equations and constants are the published ones. The second objective, the grid, and the bounds
of free times, parameters and otherwise unbounded controls are ours. "Recalled" marks a number that
was not looked up.
"""

from collections.abc import Callable
from dataclasses import replace

from numpy import cos, exp, pi, sin, sqrt

from control_suite.definition import Hints, Objective, Problem, Published

DEGREE = pi / 180
PROBLEMS: dict[str, Callable[[], Problem]] = {}


def get(case: str) -> Problem:
    """By its name, or as "name:intervals" on another grid."""
    name, _, intervals = case.partition(":")
    problem = PROBLEMS[name]()
    return problem.on_grid(int(intervals)) if intervals else problem


def register(build: Callable[[], Problem]) -> Callable[[], Problem]:
    PROBLEMS[build.__name__] = build
    return build


TIME = Objective(final=lambda t, x, p: t)
EFFORT = Objective(integral=lambda t, x, u, p: sum(v**2 for v in u))


def most(index):
    return Objective(final=lambda t, x, p: x[index], maximize=True)


def reach(*target):
    return lambda t, x, p: [x[i] - value for i, value in enumerate(target)]


@register
def van_der_pol():
    return Problem(
        "Bocop, OptimalControlProblems.jl 'vanderpol'; optimum recalled",
        lambda t, x, u, p: [x[1], (1 - x[0] ** 2) * x[1] - x[0] + u[0]],
        states={"x": 1.0, "v": 0.0},
        controls={"force": (-1, 1)},
        intervals=50,
        final_time=2,
        objectives={
            "deviation": Objective(integral=lambda t, x, u, p: x[0] ** 2 + x[1] ** 2),
            "effort": EFFORT,
        },
        published=Published(1.0478, (0.5, 0.5)),
    )


@register
def jackson():
    def dynamics(t, x, u, p):
        first, second = u[0] * (x[0] - 10 * x[1]), (1 - u[0]) * x[1]
        return [-first, first - second, second]

    return Problem(
        "Jackson 1968, a singular arc; OptimalControlProblems.jl 'jackson'; optimum recalled",
        dynamics,
        states={"a": 1.0, "b": 0.0, "c": 0.0},
        controls={"blend": (0, 1)},
        intervals=100,
        final_time=4,
        objectives={"product": most(2), "catalyst": Objective(integral=lambda t, x, u, p: u[0])},
        published=Published(0.191815),
        hints=Hints(steps=2),
    )


@register
def cstr():
    def dynamics(t, x, u, p):
        rate = (x[1] + 0.5) * exp(25 * x[0] / (x[0] + 2))
        return [rate - (2 + u[0]) * (x[0] + 0.25), 0.5 - x[1] - rate]

    return Problem(
        "Luus, Iterative Dynamic Programming, 1.8.2: a second optimum at 0.24425",
        dynamics,
        states={"temperature": 0.09, "concentration": 0.09},
        controls={"coolant": (0, 5)},
        intervals=40,
        linear=True,
        final_time=0.78,
        objectives={
            "deviation": Objective(integral=lambda t, x, u, p: x[0] ** 2 + x[1] ** 2),
            "effort": EFFORT,
        },
        published=Published(0.133094, (1, 0.1)),
        hints=Hints(steps=4),
    )


@register
def catalyst_blend():
    cubics = [
        (0.2918487e-2, -0.8045787e-2, 0.6749947e-2, -0.1416647e-2),
        (9.509977, -35.00994, 42.83329, -17.33333),
        (26.82093, -95.56079, 113.0398, -44.29997),
        (208.7241, -719.8052, 827.7466, -316.6655),
        (1.350005, -6.850027, 12.16671, -6.666689),
        (0.01921995, -0.0794532, 0.1105666, -0.05033333),
        (0.1323596, -0.4696255, 0.5539323, -0.2166664),
        (7.339981, -25.27328, 29.93329, -11.99999),
        (-0.3950534, 1.679353, -1.777829, 0.4974987),
        (-0.2504665e-4, 0.01005854, -0.01986696, 0.00983347),
    ]
    reactions = [(0, 1), (1, 2), (1, 4), (4, 1), (4, 3), (3, 4), (5, 4), (4, 5), (4, 6), (6, 4)]

    def dynamics(t, x, u, p):
        change = [0] * 7
        for (a, b, c, d), (origin, product) in zip(cubics, reactions, strict=True):
            flow = (a + u[0] * (b + u[0] * (c + u[0] * d))) * x[origin]
            change[origin] = change[origin] - flow
            change[product] = change[product] + flow
        return change

    return Problem(
        "Luus, Iterative Dynamic Programming, 6.2.1: very many local optima; optimum recalled",
        dynamics,
        states={f"x{i + 1}": float(i == 0) for i in range(7)},
        controls={"blend": (0.6, 0.9)},
        intervals=10,
        final_time=2000,
        objectives={
            "benzene": Objective(final=lambda t, x, p: 1000 * x[6], maximize=True),
            "mean_blend": Objective(integral=lambda t, x, u, p: u[0] / 2000),
        },
        published=Published(10.0942),
        hints=Hints(scale=(1, 0.01, 1, 0.01, 0.01, 0.01, 0.01), steps=4, stiff=True),
    )


@register
def goddard():
    def dynamics(t, x, u, p):
        height, speed, mass = x
        drag = 310 * speed**2 * exp(500 * (1 - height))
        return [speed, (u[0] - drag) / mass - 1 / height**2, -2 * u[0]]

    return Problem(
        "COPS 3 'rocket': a singular arc",
        dynamics,
        states={"height": 1.0, "speed": 0.0, "mass": 1.0},
        controls={"thrust": (0, 3.5)},
        intervals=100,
        final_time=(0.02, 0.3),
        objectives={"height": most(0), "mass": most(2)},
        path_constraints=lambda t, x, u, p: [1 - x[0]],
        final_constraints=lambda t, x, p: [0.6 - x[2], x[2] - 0.9],
        published=Published(1.01283),
        hints=Hints(final_state=(1.01, 0.05, 0.6), final_time=0.2, scale=(0.01, 0.1, 1)),
    )


@register
def heat_rod(nodes=50):
    dx = 1 / (nodes - 1)
    waves = [float(cos(pi * i * dx)) for i in range(nodes)]

    def dynamics(t, x, u, p):
        decay = exp(-t)
        y = [x[1] - 2 * dx * (x[0] - u[0]) / (4 - x[0]), *x, x[nodes - 2]]  # With two ghost nodes.
        change = []
        for i, wave in enumerate(waves):
            left, here, right = y[i : i + 3]
            source = (2 * pi**2 - 6) * wave * decay + (pi**2 - (2 * pi**2 + 1) * wave**2) * decay**2
            flow = (4 - here) * (left - 2 * here + right) / dx**2 - ((right - left) / (2 * dx)) ** 2
            change.append((source + flow) / (4 + here))
        return change

    return Problem(
        "A nonlinear heat equation by the method of lines; PSOPT 'heat', which has 10 nodes",
        dynamics,
        states={f"y{i}": 2 + wave for i, wave in enumerate(waves)},
        controls={"ambient": (0, 2)},
        intervals=30,
        final_time=0.5,
        objectives={
            "tracking": Objective(integral=lambda t, x, u, p: (x[nodes - 1] - 2 + exp(-t)) ** 2),
            "effort": EFFORT,
        },
        hints=Hints(stiff=True),
    )


@register
def brachistochrone():
    return Problem(
        "Dymos 'brachistochrone': a drop of 5 m; 1.8016 s (recalled) for a range of 10 m",
        lambda t, x, u, p: [x[2] * sin(u[0]), -x[2] * cos(u[0]), 9.80665 * cos(u[0])],
        states={"x": 0.0, "y": 10.0, "speed": 0.0},
        controls={"angle": (0, pi)},
        intervals=50,
        final_time=(1.1, 2.5),
        objectives={"time": TIME, "range": most(0)},
        final_equalities=lambda t, x, p: [x[1] - 5],
        published=Published(1.8016, second=10),
        hints=Hints(controls=(1.0,), scale=(10, 10, 10)),
    )


@register
def bryson_denham():
    return Problem(
        "Bryson and Ho, a second-order state constraint; effort = 8 / (9 peak) if peak < 1/6",
        lambda t, x, u, p: [x[1], u[0]],
        states={"x": 0.0, "v": 1.0},
        controls={"force": (-20, 20)},
        intervals=50,
        linear=True,
        final_time=1,
        parameters={"limit": (0.05, 0.2)},
        objectives={"effort": EFFORT, "peak": Objective(final=lambda t, x, p: p[0])},
        path_constraints=lambda t, x, u, p: [x[0] - p[0]],
        final_equalities=reach(0, -1),
        published=Published(8, second=1 / 9),
        hints=Hints(final_state=(0, -1), steps=2),
    )


@register
def hypersensitive():
    return Problem(
        "Rao and Mease, a turnpike between two boundary layers; PSOPT 'hypersensitive'",
        lambda t, x, u, p: [u[0] - x[0] ** 3],
        states={"x": 1.5},
        controls={"u": (-3, 3)},
        intervals=100,
        linear=True,
        final_time=50,
        objectives={
            "deviation": Objective(integral=lambda t, x, u, p: x[0] ** 2),
            "effort": EFFORT,
        },
        final_equalities=reach(1),
        published=Published(1.330826, (0.5, 0.5)),
        hints=Hints(final_state=(1,), steps=8),
    )


@register
def unstable_turnpike():
    return replace(
        hypersensitive(),
        source="Our variant of 'hypersensitive', strongly unstable: errors grow by e^10",
        dynamics=lambda t, x, u, p: [x[0] + u[0]],
        intervals=50,
        final_time=10,
        published=None,
        hints=Hints(final_state=(1,), steps=10, ipopt={"bound_relax_factor": 0}),
    )


@register
def orbit_raising():
    def dynamics(t, x, u, p):
        radius, radial, tangential = x
        push = 0.1405 / (1 - 0.0749 * t)
        return [
            radial,
            tangential**2 / radius - 1 / radius**2 + push * sin(u[0]),
            -radial * tangential / radius + push * cos(u[0]),
        ]

    return Problem(
        "Bryson and Ho, the largest circular orbit by low thrust; constants and optimum recalled",
        dynamics,
        states={"radius": 1.0, "radial": 0.0, "tangential": 1.0},
        controls={"angle": (0, 2 * pi)},
        intervals=50,
        final_time=(1.5, 3.32),
        objectives={"radius": most(0), "time": TIME},
        final_equalities=lambda t, x, p: [x[1], x[2] - 1 / sqrt(x[0])],
        published=Published(1.525),
        hints=Hints(controls=lambda s: (0.5 + 5 * s,), final_time=3.3),
    )


@register
def cart_pole():
    def dynamics(t, x, u, p):
        _, angle, speed, spin = x
        s, c = sin(angle), cos(angle)
        acceleration = (u[0] + 0.3 * s * (0.5 * spin**2 + 9.81 * c)) / (1 + 0.3 * s**2)
        return [speed, spin, acceleration, -(acceleration * c + 9.81 * s) / 0.5]

    return Problem(
        "Kelly 2017, swing-up; Dymos 'cart_pole', a local optimum: another swing gives 57.946",
        dynamics,
        states={"x": 0.0, "angle": 0.0, "speed": 0.0, "spin": 0.0},
        controls={"force": (-20, 20)},
        intervals=50,
        linear=True,
        final_time=(1, 2),
        objectives={"effort": EFFORT, "time": TIME},
        path_constraints=lambda t, x, u, p: [x[0] - 2, -x[0] - 2],
        final_equalities=reach(1, pi, 0, 0),
        published=Published(58.884, is_local=True),
        hints=Hints(final_state=(1, pi, 0, 0), final_time=2, steps=5),
    )


@register
def robot_arm():
    def dynamics(t, x, u, p):
        inertia = ((5 - x[0]) ** 3 + x[0] ** 3) / 3
        return [x[3], x[4], x[5], u[0] / 5, u[1] / (inertia * sin(x[2]) ** 2), u[2] / inertia]

    target = (4.5, 2 * pi / 3, pi / 4, 0, 0, 0)
    return Problem(
        "COPS 3 'robot'",
        dynamics,
        states={
            "reach": 4.5,
            "turn": 0.0,
            "tilt": pi / 4,
            "reach_rate": 0.0,
            "turn_rate": 0.0,
            "tilt_rate": 0.0,
        },
        controls={"push": (-1, 1), "turn_torque": (-1, 1), "tilt_torque": (-1, 1)},
        intervals=40,
        final_time=(5, 15),
        objectives={"time": TIME, "effort": EFFORT},
        path_constraints=lambda t, x, u, p: [-x[0], x[0] - 5, -x[2], x[2] - pi],
        final_equalities=reach(*target),
        published=Published(9.14138),
        hints=Hints(final_state=target),
    )


@register
def container_crane():
    def dynamics(t, x, u, p):
        _, rope, swing, speed, hoist, spin = x
        return [
            speed,
            hoist,
            spin,
            u[0] + 17.2656 * swing,
            u[1],
            -(u[0] + 27.0756 * swing + 2 * hoist * spin) / rope,
        ]

    target = (10, 14, 0, 2.5, 0, 0)
    return Problem(
        "Sakawa and Shindo 1982; PSOPT 'crane'",
        dynamics,
        states={"x": 0.0, "rope": 22.0, "swing": 0.0, "speed": 0.0, "hoist": -1.0, "spin": 0.0},
        controls={"trolley": (-2.83374, 2.83374), "winch": (-0.80865, 0.71265)},
        intervals=40,
        final_time=(9, 12),
        objectives={
            "swing": Objective(integral=lambda t, x, u, p: (x[2] ** 2 + x[5] ** 2) / 2),
            "time": TIME,
        },
        path_constraints=lambda t, x, u, p: [x[3] - 2.5, -x[3] - 2.5, x[4] - 1, -x[4] - 1],
        final_equalities=reach(*target),
        published=Published(5.1513e-3, second=9),
        hints=Hints(final_state=target, scale=(10, 10, 0.1, 1, 1, 0.1), steps=2),
    )


@register
def shuttle():
    def density(height):
        return 0.002378 * exp(-height / 23800)

    def dynamics(t, x, u, p):
        height, latitude, speed, slope, heading = x
        attack, bank = u[0], u[1] * DEGREE
        radius = 20902900 + height
        gravity = 0.14076539e17 / radius**2
        # Times the wings' area over the mass.
        pressure = 0.5 * density(height) * speed**2 * 2690 / (203000 / 32.174)
        lift = pressure * (-0.20704 + 0.029244 * attack)
        drag = pressure * (0.07854 - 0.61592e-2 * attack + 0.621408e-3 * attack**2)
        ground = speed * cos(slope) / radius
        return [
            speed * sin(slope),
            ground * cos(heading),
            -drag - gravity * sin(slope),
            (lift * cos(bank) - gravity * cos(slope)) / speed + ground,
            lift * sin(bank) / (speed * cos(slope))
            + ground * sin(heading) * sin(latitude) / cos(latitude),
        ]

    def heating(t, x, u, p):
        shape = 1.0672181 + u[0] * (-0.19213774e-1 + u[0] * (0.21286289e-3 - 0.10117249e-5 * u[0]))
        return [(17700 * sqrt(density(x[0])) * (x[2] / 1e4) ** 3.07 * shape - p[0]) / 100]

    target = (80000, 0.5, 2500, -5 * DEGREE, 0.2)
    return Problem(
        "Betts, re-entry for the most crossrange; Dymos 'shuttle_reentry'",
        dynamics,
        states={
            "height": 260000.0,
            "latitude": 0.0,
            "speed": 25600.0,
            "slope": -DEGREE,
            "heading": pi / 2,
        },
        controls={"attack": (0, 45), "bank": (-89, 1)},
        intervals=50,
        linear=True,
        final_time=(1500, 2500),
        parameters={"heat_limit": (70, 140)},
        objectives={
            "crossrange": Objective(final=lambda t, x, p: x[1] / DEGREE, maximize=True),
            "peak_heating": Objective(final=lambda t, x, p: p[0]),
        },
        path_constraints=heating,
        final_equalities=lambda t, x, p: [
            (x[0] - target[0]) / 1e5,
            (x[2] - target[2]) / 1e4,
            x[3] - target[3],
        ],
        published=Published(30.6255, second=70),
        hints=Hints(
            controls=lambda s: (17, -75 * (1 - s)),
            final_state=target,
            scale=(1e5, 1, 1e4, 0.1, 1),
            steps=6,
        ),
    )


@register
def heated_house():
    def wave(t, hours, peak):
        return cos(2 * pi * (t - peak) / hours)

    def price(t):
        return 0.25 + 0.05 * wave(t, 12, 7) + 0.04 * wave(t, 24, 16)

    def dynamics(t, x, u, p):
        air, floor, wall = x
        outside = 3 + 4 * wave(t, 24, 15) + 3 * wave(t, 130, 20)
        gain = 3.2 + 0.07 * outside - 0.06 * (floor - 25)
        return [
            (1.2 * (floor - air) + 1.5 * (wall - air) + 0.12 * (outside - air)) / 2,
            (gain * u[0] - 1.2 * (floor - air)) / 9,
            (1.5 * (air - wall) + 0.15 * (outside - wall)) / 20,
        ]

    return Problem(
        "Our own: a heat pump, hour by hour for a week, against a varying price",
        dynamics,
        states={"air": 21.0, "floor": 25.0, "wall": 19.5},
        controls={"kW": (0, 4)},
        intervals=168,
        final_time=168,
        objectives={
            "bill": Objective(integral=lambda t, x, u, p: u[0] * price(t)),
            "discomfort": Objective(integral=lambda t, x, u, p: (x[0] - 21) ** 2),
        },
        path_constraints=lambda t, x, u, p: [x[1] - 29],
        final_constraints=lambda t, x, p: [24 - x[1], 19 - x[2]],
        hints=Hints(controls=(1.6,), scale=(5, 5, 5), steps=4),
    )
