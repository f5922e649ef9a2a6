"""The geared drive a second time, on Pinocchio. It shares no code with the simulator."""

import numpy as np

DT = 0.001
COUNT = 2 * np.pi / 4096


class GearedOracle:
    """`settings` is a campaign's draw, which states every figure."""

    def __init__(self, oracle, settings, peak):
        self.oracle, self.settings, self.peak = oracle, settings, peak
        keys = ("rotor_inertia", "back_emf", "viscous", "coulomb", "loop_gain", "motor_gain", "estimate_offset")
        self.figures = [np.array([getattr(settings, key)[name] for name in oracle.names]) for key in keys]
        self.q, self.dq = np.radians([settings.start[name] for name in oracle.names]), np.zeros(len(peak))
        weight = settings.gravity_scale * oracle.G(self.q)
        self.states, self.references, self.loads = [(self.q, self.dq)] * 50, [weight] * 50, [weight] * 50
        self.estimate, self.random = weight + self.figures[-1], np.random.default_rng(settings.seed)
        self.t = 0.0

    def measure(self):
        q, dq = self.states[-1 - round(self.settings.sample_age / DT)]
        noisy = self.random.normal(q, 0.0005)
        return COUNT * np.round(noisy / COUNT), self.random.normal(dq, self.settings.speed_noise)

    def advance(self, reference, push):
        """Ten milliseconds. `push` gives the external torque at a time."""
        (J, emf, B, dry, k, g, offset), s, held = self.figures, self.settings, self.estimate
        M, G = s.inertia_scale * self.oracle.M(self.q), self.oracle.G(self.q)
        bias = s.inertia_scale * (self.oracle.bias(self.q, self.dq) - G) + s.gravity_scale * G
        for _ in range(10):
            self.references.append(reference)
            r = self.references[-1 - round(s.delay / DT)]
            motor = np.clip(g * (r + k * (r - held)) - emf * self.dq, -self.peak, self.peak)
            drag = B + dry / np.maximum(abs(self.dq), 1e-3)
            ddq = np.linalg.solve(M + np.diag(J + DT * drag), motor + push(self.t) - bias - drag * self.dq)
            self.loads.append(M @ ddq + bias - push(self.t))
            felt = self.loads[-1 - round(s.estimate_delay / DT)]
            self.estimate = self.estimate + DT / s.estimate_lag * (felt + offset - self.estimate)
            self.dq = self.dq + DT * ddq
            self.q, self.t = self.q + DT * self.dq, self.t + DT
            self.states.append((self.q, self.dq))
