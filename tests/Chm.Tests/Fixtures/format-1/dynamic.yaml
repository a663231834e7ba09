format: 1
kind: dynamic
name: Format 1
seed: 2
time_unit: min
states:
  x: {range: [0, 2], nominal: 1, unit: m}
  y: {range: [0, 4], nominal: 2, measured: false}
inputs:
  u: {range: [0, 3], nominal: 1}
  d: {range: [-1, 1], manipulated: false}
plant:
  constants: {k: 1}
  let: &flows {outflow: k*sqrt(x)}
  equations: &balances {x: y/2 - outflow + 0.1*d, y: 2*u - y}
model:
  parameters: {k: {range: [0.2, 5], spacing: log, unit: 1/min}}
  let: {<<: *flows, outflow: k*x}
  equations: *balances
  members: 5
  refine: true
  quantities: {tau: 1/k}
  basis: [x^2, x*y, tanh(x)]
  scaling: range
  affine: true
  residual: all
  closure: region
  lambda: [1e-4, 1]
  lambda_b: 1e-9
  window: 1
data:
  train: {log: {duration: 30, signal: prbs, amplitude: 0.3, hold: 1, noise: {x: 0.001}, feedback: true, start: {x: 1.1}}}
  validate: dynamic.csv
  columns: {t: Time}
  missing: [-999]
  decimal_mark: "."
  date_order: dmy
  clock_back: split
  max_gap: 5
controllers:
  truth: {type: lin-sontag, model: plant, clf: (x - 1)^2 + (y - 2)^2, scale: 2}
  mpc: {type: mpc, lambda: 1, horizon: 4, limits: {x: [null, 1.5]}, rate_limits: {u: 5}, max_iterations: 50, weights: {u: 0.5}}
  lqr: {type: lqr, model: black-box, bilinear: false, estimator: {bandwidth: 1, noise: {x: 0.01}}}
  pid: {type: pid, loops: [{state: x, input: u, kp: 1, ki: 0.5, kd: 0.1}]}
  hold: {type: constant, inputs: {u: 1.1}}
simulation:
  duration: 2
  step: 0.1
  feedback: sampled
  starts: {count: 2, x: [0.8, 1.2], y: 2}
  repeats: 2
  constants: {k: [0.9, 1.1]}
  noise: {x: 0.01}
  setpoint: {x: 1.1}
  events: [{at: 0.55, setpoint: {x: 1.2}, constants: {k: 1.2}, inputs: {d: 0.5}}]
  estimator: true
  integrator: stiff
  tolerance: 1e-6
  record: 3
link:
  type: modbus-tcp
  host: 127.0.0.1
  port: 5020
  unit: 1
  timeout: 0.5
  hold_steps: 2
  heartbeat: 9
  word_order: low-first
  registers:
    x: {address: 0, type: float32, plausible: [0, 3]}
    d: {address: 0, type: int16, table: input, scale: 0.001}
    u: {address: 2, type: uint16, scale: 0.001, offset: -1}
  fallback: {u: 0}
