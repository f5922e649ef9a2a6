"""The geared drive a second time, on Pinocchio. It shares no code with the simulator.

It works in the motors' own angles, with explicit springs and smooth dry friction, so it needs short steps on a cable.
"""

import numpy as np

COUNT = 2 * np.pi / 4096
NEUTRAL = {"feedforward": 1.0, "motor_gain": 1.0} | dict.fromkeys(
    ("peak_torque", "integral_cap", "feedback_cap", "output_cap", "feedback_cutoff", "cable_stiffness"), np.inf
)


class GearedOracle:
    """A figure that `settings` does not state is neutral. `coupling` is C in q̇ = C θ̇."""

    def __init__(self, oracle, settings, peak=np.inf, coupling=None, dt=0.001):
        self.oracle, self.settings, self.dt, n = oracle, settings, dt, len(oracle.names)
        self.C = np.eye(n) if coupling is None else np.array(coupling)
        self.T, self.figures = np.linalg.inv(self.C), {}
        self.peak = np.minimum(peak, self["peak_torque"])
        self.elastic = np.isfinite(self["cable_stiffness"])
        self.K, self.gap = np.where(self.elastic, self["cable_stiffness"], 0), np.radians(self["backlash"]) / 2
        self.q, self.dq = np.radians([settings.start[name] for name in oracle.names]), np.zeros(n)
        weight, memory = settings.gravity_scale * oracle.G(self.q), round(0.05 / dt)
        self.angle = self.T @ (self.q + weight / self["cable_stiffness"] + np.sign(weight) * self.gap)
        self.speed, self.integral, self.feedback = np.zeros((3, n))
        self.states, self.references, self.loads = [(self.q, self.dq)] * memory, [weight] * memory, [weight] * memory
        self.estimate, self.random = weight + self["estimate_offset"], np.random.default_rng(settings.seed)
        self.t = 0.0

    def __getitem__(self, key):
        if key not in self.figures:
            stated, neutral = self.settings.model_dump(exclude_unset=True).get(key, {}), NEUTRAL.get(key, 0.0)
            each = [stated.get(name, neutral) if isinstance(stated, dict) else stated for name in self.oracle.names]
            self.figures[key] = np.array(each, float)
        return self.figures[key]

    def measure(self):
        q, dq = self.states[-1 - round(self.settings.sample_age / self.dt)]
        noisy = self.random.normal(q, 0.0005)
        return COUNT * np.round(noisy / COUNT), self.random.normal(dq, self.settings.speed_noise)

    def advance(self, reference, push):
        """Ten milliseconds. `push` gives the external torque at a time."""
        s, dt, held = self.settings, self.dt, self.estimate
        for step in range(round(0.01 / dt)):
            if step % 10 == 0:
                M, G = s.inertia_scale * self.oracle.M(self.q), self.oracle.G(self.q)
                bias = s.inertia_scale * (self.oracle.bias(self.q, self.dq) - G) + s.gravity_scale * G
            self.references.append(reference)
            motor = self.motor(self.references[-1 - round(s.delay / dt)], held)
            ddq = self.move(M, motor, push(self.t) - bias)
            self.loads.append(M @ ddq + bias - push(self.t))
            felt = self.loads[-1 - round(s.estimate_delay / dt)]
            self.estimate = self.estimate + dt / s.estimate_lag * (felt + self["estimate_offset"] - self.estimate)
            self.t += dt
            self.states.append((self.q, self.C @ self.speed))

    def motor(self, reference, estimate):
        def cap(value, most):
            return np.minimum(np.maximum(value, -most), most)

        r, e = self.C.T @ reference, self.C.T @ (reference - estimate)
        self.integral = cap(self.integral + self.dt * self["integral_gain"] * e, self["integral_cap"])
        wanted = cap(self["loop_gain"] * e + self.integral, self["feedback_cap"])
        self.feedback = wanted + (self.feedback - wanted) * np.exp(-2 * np.pi * self["feedback_cutoff"] * self.dt)
        direction = np.where(abs(self.speed) > 1e-3, np.sign(self.speed), 0)
        friction = self["viscous_compensation"] * self.speed + self["coulomb_compensation"] * direction
        output = cap(self["feedforward"] * r + friction + self.feedback, self["output_cap"])
        return cap(self["motor_gain"] * output - self["back_emf"] * self.speed, self.peak)

    def move(self, M, motor, outside):
        """Solves for the accelerations of links and motors, and the torque of each transmission."""
        dt, n, C = self.dt, len(motor), self.C
        drag = self["viscous"] + self["coulomb"] / np.maximum(abs(self.speed), dt)
        stretch = self.K * (C @ self.angle - self.q) + self["cable_damping"] * (C @ self.speed - self.dq)
        spring = np.sign(stretch) * np.maximum(abs(stretch) - self.K * self.gap, 0)
        A, rigid = np.zeros((3 * n, 3 * n)), np.diag(~self.elastic).astype(float)
        links, motors, cables = slice(n), slice(n, 2 * n), slice(2 * n, None)
        A[links, links], A[links, cables] = M, -np.eye(n)
        A[motors, motors], A[motors, cables] = np.diag(self["rotor_inertia"] + dt * drag), C.T
        A[cables, links], A[cables, motors], A[cables, cables] = rigid, -rigid @ C, np.eye(n) - rigid
        x = np.linalg.solve(A, np.concatenate((outside, motor - drag * self.speed, spring * self.elastic)))
        self.dq, self.speed = self.dq + dt * x[links], self.speed + dt * x[motors]
        self.q, self.angle = self.q + dt * self.dq, self.angle + dt * self.speed
        return x[links]
