format: 1
kind: static
name: Format 1
data: {train: static.csv, columns: {rate: 3}}
models:
  hybrid:
    setting: manifold
    output: rate
    constants: {T0: 300}
    parameters: {k: {range: [0.1, 10], spacing: log}, E: {range: [0, 5000]}}
    let: {speed: k*exp(E/T0 - E/T)}
    equation: speed*c
    members: [{k: 1, E: 1000}, {k: 2, E: 3000}, {k: 0.5, E: 2000}]
    kernel: {type: matern, nu: 1.5, inputs: [c, T]}
    lambda: auto
    lambda_omega: 1e-3
    theta_kernel: {gamma: 5}
    quantities: {doubling: T0^2*ln(2)/E}
  line:
    setting: subspace
    output: rate
    parameters: {a: {}, b: {range: [0, null]}}
    equation: a + b*c
    kernel: {type: gaussian, gamma: 2}
    lambda: [0.01, 1]
    lambda_theta: 1e-6
    data: {validate: static.csv}
