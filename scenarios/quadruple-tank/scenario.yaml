# Johansson's four tanks in their non-minimum-phase setting, with only the two lower levels measured.
# The model takes each outflow to be linear in the level, where it goes with the root, and is unsure of the valves.
format: 1
kind: dynamic
name: Quadruple tank
seed: 1

states:
  h1: {range: [6, 20], nominal: 12.442, unit: cm}
  h2: {range: [6, 20], nominal: 13.167, unit: cm}
  h3: {range: [1, 10], nominal: 4.730, unit: cm, measured: false}
  h4: {range: [1, 10], nominal: 4.986, unit: cm, measured: false}
inputs:
  v1: {range: [1, 6], nominal: 3.15, unit: V}
  v2: {range: [1, 6], nominal: 3.15, unit: V}

plant:
  constants: {a1: 0.071, a2: 0.057, gamma1: 0.43, gamma2: 0.34}
  let:
    q1: a1 * sqrt(2*981*max(h1, 0))
    q2: a2 * sqrt(2*981*max(h2, 0))
    q3: 0.071 * sqrt(2*981*max(h3, 0))
    q4: 0.057 * sqrt(2*981*max(h4, 0))
  equations: &balances
    h1: (-q1 + q3 + gamma1*3.14*v1)/28
    h2: (-q2 + q4 + gamma2*3.29*v2)/32
    h3: (-q3 + (1 - gamma2)*3.29*v2)/28
    h4: (-q4 + (1 - gamma1)*3.14*v1)/32

model:
  parameters:
    gamma1: {range: [0.2, 0.8]}
    gamma2: {range: [0.2, 0.8]}
    lower:  {range: [0.5, 1.5], unit: cm2/s}
    upper:  {range: [0.8, 2.2], unit: cm2/s}
  let:
    q1: lower*h1
    q2: 0.8*lower*h2
    q3: upper*h3
    q4: 0.8*upper*h4
  equations: *balances

data:
  # All four levels are logged for the experiment.
  train:
    log: {duration: 12000, step: 4, hold: 120, amplitude: 0.5, noise: {h1: 0.03, h2: 0.03, h3: 0.03, h4: 0.03}}

controllers:
  truth:      {type: mpc, model: plant, horizon: 30}
  hybrid:     {type: mpc, model: hybrid, horizon: 30}
  physics:    {type: mpc, model: physics, horizon: 30}
  pid:
    type: pid
    loops:
      - {state: h1, input: v2, kp: 0.25, ki: 0.0015}
      - {state: h2, input: v1, kp: 0.25, ki: 0.0012}
  no-control: {type: constant}

simulation:
  duration: 3000
  step: 5
  events:
    - {at: 100, setpoint: {h1: 14, h2: 13.5}}
    - {at: 1502, constants: {a1: 0.075}}
