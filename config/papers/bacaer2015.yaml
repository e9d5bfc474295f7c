version: 1
title: Extinction of a stochastic SIS epidemic with seasons
citation: Bacaër, J. Math. Biol. 71 (2015) 491–511, hal-01265563
question: When does it die out?
model: >-
  In a population of N people, n are infected. Each makes contacts at a seasonal rate a(t), recovers at rate b and is
  at once susceptible again. Chance ends every such epidemic, but when the mean rate a₀ exceeds b the wait grows like
  e^(CN). The barrier C is the action of the most likely path from the endemic cycle to no infection. It can be read
  from the master equation's slowest decay rate λ₁, from a heteroclinic orbit of Hamilton's equations, or from a
  periodic solution S* of the Hamilton–Jacobi equation. A season lowers it from its constant value c₀.
equations:
  - n → n + 1 at rate a(t) n (1 − n/N),   n → n − 1 at rate b n,   a(t) = a₀ (1 + ε cos ωt)
  - H(t, x, p) = a(t) x (1 − x)(e^p − 1) + b x (e^(−p) − 1),   x = n/N
  - C = ∫ (p ∂H/∂p − H) dt,   c₀ = b/a₀ − 1 − log(b/a₀)

# Rates are per week, except in `introduction` and `sizes`, where they are per day.
studies:
  decay:
    question: extinction
    parameters: &weekly {transmission: 20, recovery: 5, season: {shape: cosine, period: 1}}
    grid:
      season.amplitude: [0.2, 0.5, 0.8]
      population: [10, 20, 30, 40, 50, 60]
  amplitudes:
    question: barrier
    parameters: *weekly
    grid:
      season.amplitude: {from: 0, to: 1, count: 41}
  godunov:
    question: barrier
    parameters: {<<: *weekly, method: godunov, space_step: 0.002, time_step: 0.0002}
    grid:
      season.amplitude: {from: 0, to: 1, count: 11}
  potential:
    question: bacaer2015.potential
    parameters:
      <<: &half {transmission: 20, recovery: 5, season: {shape: cosine, period: 1, amplitude: 0.5}}
      space_step: 0.002
      time_step: 0.0002
  fast:
    question: barrier
    parameters: {transmission: 2, recovery: 1, season: {shape: cosine, period: 1}}
    grid:
      season.amplitude: {from: 0, to: 1, count: 21}
  orbit:
    question: bacaer2015.orbit
    parameters: &gentle {transmission: 2, recovery: 1, season: {shape: cosine, period: 1, amplitude: 0.1}}
  multipliers:
    question: bacaer2015.multipliers
    parameters: *gentle
  melnikov:
    question: bacaer2015.melnikov
    parameters: *half
  appendix:
    question: bacaer2015.appendix
    grid:
      frequency: [0.1, 0.5, 1, 2, 4]
  weekend:
    question: barrier
    parameters: {transmission: 20, recovery: 5, season: {shape: steps, period: 1, values: [1, 1, 1, 1, 1, 0.998, 0.998]}}
  constant:
    question: extinction
    parameters: {population: 50, transmission: 20, recovery: 5}
  identity:
    question: bacaer2015.identity
    parameters: *half
    grid:
      population: [10, 30]
  simulated:
    question: extinction_times
    parameters: {<<: *half, population: 10, runs: 10000, seed: 2015}
  large:
    question: extinction
    parameters: *weekly
    grid:
      season.amplitude: &few [0, 0.002, 0.02, 0.5, 0.8]
      population: [10, 16, 25, 40, 65, 100, 180, 320, 600, 1200, 2500, 5000]
  limits:
    question: barrier
    parameters: *weekly
    grid:
      season.amplitude: *few
  introduction:
    question: bacaer2015.introduction
    parameters: {population: 100, transmission: 0.5, recovery: 0.25, season: {shape: cosine, period: 365}, dates: 73}
    grid:
      season.amplitude: [0.4, 0.6, 0.9]
  sizes:
    question: barrier
    parameters: {transmission: 0.5, recovery: 0.25, season: {shape: cosine}}
    grid:
      season.amplitude: {from: 0, to: 1, count: 21}
      season.period: {from: 3.65, to: 365, count: 19, scale: log}
  monodromy:
    question: bacaer2015.monodromy
    parameters: *weekly
    grid:
      season.amplitude: [0, 0.2, 0.5]
      population: [10, 20, 30, 40, 50, 60, 70, 80]
  slow:
    question: barrier
    parameters: {transmission: 20, recovery: 5, season: {shape: cosine}}
    grid:
      season.period: [0.5, 1, 2, 8]
      season.amplitude: {from: 0, to: 1, count: 26}
  slowest:
    question: barrier
    parameters: {transmission: 20, recovery: 5, season: {shape: cosine, period: 200}}
    grid:
      season.amplitude: [0.002, 0.5, 0.8]
  diffusion:
    question: barrier
    parameters: {recovery: 5, season: {shape: cosine, period: 1}}
    grid:
      season.amplitude: [0, 0.5, 1]
      transmission: {from: 5.25, to: 100, count: 22, scale: log}

figures:
  figure1:
    title: The decay rate against the size of the population
    caption: >-
      λ₁ from the flux into state 0, for a₀ = 20 and b = 5 per week and a period of one week. Each line is fitted to
      the last three points, and its slope estimates C.
    data:
      decay: [season.amplitude, population, log_decay_rate]
  figure2:
    title: The barrier against the amplitude
    caption: >-
      With the rates of Figure 1. The orbit, Godunov's scheme (Δx = 0.002, Δt = 0.0002) and the master equation can
      hardly be told apart. Formula (19) is the tangent at ε = 0; (20) is meant for far slower seasons.
    data:
      amplitudes: [season.amplitude, barrier, barrier_small_amplitude, barrier_low_frequency]
      godunov: [season.amplitude, barrier]
      decay: [season.amplitude, population, log_decay_rate]
  figure3:
    title: The periodic solution of the Hamilton–Jacobi equation
    caption: >-
      S* at the four quarters of the period, by Godunov's scheme, with the rates of Figure 1 and ε = 0.5. The floor of
      the well follows the endemic cycle, and C is the height from it to the left rim. S* jumps from that rim to its
      boundary value 0.
    data:
      potential: [time, infected, action]
  figure4:
    title: The barrier under a fast season
    caption: >-
      For a₀ = 2 and b = 1 per week and a period of one week, the whole range of amplitudes moves C by 2%, and formula
      (22) follows it.
    data:
      fast: [season.amplitude, barrier, barrier_high_frequency]
  figure5:
    title: The most likely path to extinction
    caption: >-
      The heteroclinic orbit from (x*, 0) to (0, p*), with the rates of Figure 4 and ε = 0.1. The fall takes about ten
      periods.
    data:
      orbit: [time, infected, momentum, endemic, final_momentum]
  figure6:
    title: The decay rate in populations of thousands, and its prefactor
    caption: >-
      With the rates of Figure 1. Left: λ₁ runs far below the range of doubles. Right: with no season the prefactor
      grows like √N. Under a season it levels off, and sooner for a larger amplitude, because extinction is confined
      to a part of the period that shrinks like 1/√N.
    ours: true
    data:
      large: [season.amplitude, population, log_decay_rate]
      limits: [season.amplitude, barrier]
  figure7:
    title: The fate of one case against the date of its arrival
    caption: >-
      A community of 100 under a yearly season, with a₀ = 0.5 and b = 0.25 per day. The chance of fade-out is that of
      a large population; it rises well before the trough, which a late chain must cross before it has taken hold. The
      mean time is set by the chains that survive, so both are needed.
    ours: true
    data:
      introduction: [season.amplitude, season.period, date, log_mean_time, fade_out_probability]
  figure8:
    title: The critical community size over amplitude and period
    caption: >-
      1/C for a₀ = 0.5 and b = 0.25 per day. A weekly rhythm hardly moves it from 5.2. Above ε = 0.5 the trough takes R0
      below 1, and the size then grows exponentially with the period.
    ours: true
    data:
      sizes: [season.amplitude, season.period, critical_size]
  figure9:
    title: Where the eigenvalues of the monodromy matrix go wrong
    caption: >-
      With the rates of Figure 1. Left: λ₁ from the eigenvalues (points) leaves λ₁ from the flux (lines) near 10⁻¹⁵,
      where e^(λ₁T) can no longer be told from 1. Right: its relative error. Past that point the values are rounding,
      and differ between machines.
    ours: true
    data:
      monodromy: [season.amplitude, population, log_decay_rate, monodromy_decay_rate]
  figure10:
    title: The barrier as the season slows
    caption: >-
      With a₀ = 20 and b = 5 per week, and T in weeks. C tends to the constant barrier at the season's lowest rate,
      which is 0 from ε = 0.75 on. Formula (20) is only the tangent of that limit at ε = 0.
    ours: true
    data:
      slow: [transmission, recovery, season.period, season.amplitude, barrier, barrier_low_frequency]
  figure11:
    title: The error of the diffusion approximation
    caption: >-
      With b = 5 per week and a period of one week. The Fokker–Planck equation underestimates C, and so the mean time by
      a factor that is exponential in N. A deep trough hides the fault, since the epidemic then dies from a low level.
    ours: true
    data:
      diffusion: [season.amplitude, transmission, recovery, barrier, barrier_diffusion]

claims:
  # The constant case
  constant_barrier_r0_4:
    statement: c₀ ≈ 0.636 for a₀ = 20 and b = 5.
    studies: [amplitudes]
    published: 0.636
    tolerance: 0.0005
  constant_barrier_r0_2:
    statement: c₀ ≈ 0.1931 for a₀ = 2 and b = 1.
    studies: [fast]
    published: 0.1931
    tolerance: 0.00005
  constant_estimate:
    statement: With no season, the large-N estimate of λ₁ is 2% too high at a = 20, b = 5, N = 50 (in per cent).
    studies: [constant]
    published: 2
    tolerance: 0.5

  # The master equation
  slope_weak:
    statement: The slope of −log(−λ₁) over N = 40, 50, 60 is 0.524 for ε = 0.2.
    studies: [decay]
    published: 0.524
    tolerance: 0.0005
  slope_middling:
    statement: That slope is 0.364 for ε = 0.5.
    studies: [decay]
    published: 0.364
    tolerance: 0.0005
  slope_strong:
    statement: That slope is 0.225 for ε = 0.8.
    studies: [decay]
    published: 0.225
    tolerance: 0.0005
  decay_rate_tends_to_barrier:
    statement: >-
      −log(−λ₁)/N tends to the orbit's action C: between N = 2,500 and 5,000 the slope is within 10⁻⁶ of it, for
      ε = 0.5 and 0.8.
    studies: [large, limits]
    published: 0
    tolerance: 1e-6
  mean_time_tends_to_barrier:
    statement: The log of the mean time from one case has the same slope, to 10⁻⁶.
    studies: [large, limits]
    published: 0
    tolerance: 1e-6
  monodromy_gives_the_rate:
    statement: The monodromy matrix's eigenvalue and the flux formula (9) give one λ₁, to 10⁻⁴ of it for N up to 30.
    studies: [monodromy]
    published: 0
    tolerance: 1e-4
  identity_holds:
    statement: −λ₁ = ∫⟨π, 1⟩ dt / ∫⟨π, τ⟩ dt, the identity after (13), to 10⁻⁶ of either side.
    studies: [identity]
    published: 0
    tolerance: 1e-6
  monte_carlo:
    statement: >-
      Simulation gives the mean time of (13): 10,000 exact runs at N = 10 and ε = 0.5 come within three standard
      errors of it.
    studies: [simulated, decay]
    published: 3
    relation: at_most
  prefactor:
    statement: >-
      The paper leaves the seasonal prefactor of λ₁ open. It tends to a constant: at ε = 0.5 its power of N is 0, to
      within 0.01, where with no season it is 1/2.
    studies: [large, limits]
    published: 0
    tolerance: 0.01
    open: true

  # The Hamilton–Jacobi equation
  orbit_and_scheme_coincide:
    statement: The orbit and Godunov's scheme nearly coincide in Figure 2; they are within 1% of c₀ of each other.
    studies: [amplitudes, godunov]
    published: 0.01
    relation: at_most
  potential_jumps:
    statement: S* jumps at x = 0. At every quarter period it changes by more than 0.1, or 50 Δx, in the first step.
    studies: [potential]
    published: 0.1
    relation: above
  potential_edge_is_periodic:
    statement: S*(t, 0⁺) is periodic; after a period it is back to within the scheme's accuracy, Δx.
    studies: [potential]
    published: 0
    tolerance: 0.002

  # The orbit
  solutions_are_periodic:
    statement: The formulas for p*(0) and x*(0), (15), start solutions of Hamilton's equations that close to 10⁻⁹.
    studies: [multipliers]
    published: 0
    tolerance: 1e-9
  multipliers_extinct:
    statement: The Floquet multipliers of (0, p*) are f and 1/f, to 10⁻⁹ of each.
    studies: [multipliers]
    published: 0
    tolerance: 1e-9
  multipliers_endemic:
    statement: Those of (x*, 0) are likewise each other's inverse.
    studies: [multipliers]
    published: 0
    tolerance: 1e-9
  solutions_are_unstable:
    statement: So both periodic solutions are unstable; each has a multiplier above 1.
    studies: [multipliers]
    published: 1
    relation: above
  orbit_joins_them:
    statement: A heteroclinic orbit joins them; the ends of Figure 5's orbit are within 10⁻⁴ of (x*, 0) and (0, p*).
    studies: [orbit]
    published: 0
    tolerance: 1e-4
  orbit_action:
    statement: The integral (16) along that orbit is C; their ratio is 1 to 10⁻⁴ by the trapezoid rule.
    studies: [orbit, fast]
    published: 1
    tolerance: 1e-4
  barrier_is_positive:
    statement: The conjecture C > 0 holds at each of the 420 seasons of Figures 2 and 8 (the least C/c₀).
    studies: [amplitudes, sizes]
    published: 0
    relation: above
  season_lowers_barrier:
    statement: The conjecture C < c₀ holds at each of them (the greatest C/c₀).
    studies: [amplitudes, sizes]
    published: 1
    relation: below

  # Small amplitude
  small_amplitude_slope:
    statement: (19) is right to first order. At ε = 0.002 it gives the fall from c₀ to within 1%.
    studies: [limits]
    published: 1
    tolerance: 0.01
  small_amplitude_any_season:
    statement: So does its Fourier form for any season, under a weekend with 0.2% less contact.
    studies: [weekend]
    published: 1
    tolerance: 0.01
  small_amplitude_is_close:
    statement: (19) stays close to C for a moderate amplitude, within 5% of it up to ε = 0.5.
    studies: [amplitudes]
    published: 0.05
    relation: at_most
  gamma_formula:
    statement: The closed form (17) is the integral that defines Γ(t₀), to 10⁻¹⁰.
    studies: [melnikov]
    published: 0
    tolerance: 1e-10
  gamma_integral:
    statement: As printed in the text we used, Γ(t₀) integrates to 0 over a period.
    studies: [melnikov]
    published: 0
    tolerance: 1e-9
    correction:
      statement: It is Γ − c₀ that integrates to 0, so Γ gives c₀T.
      expected: 0.636294361
      tolerance: 1e-9
  melnikov_formula:
    statement: >-
      As printed in the text we used, Melnikov's function is πω sin ωt₀ / (a₀ sinh(πω/(a₀ − b))) (the integral over
      that formula).
    studies: [melnikov]
    published: 1
    tolerance: 1e-9
    correction:
      statement: It is −Γ′/ε, which has one more factor ω, here 2π.
      expected: 6.283185307
      tolerance: 1e-9
  melnikov_zeros:
    statement: >-
      Melnikov's function vanishes at t₀ = 0 and T/2, to 10⁻¹⁰ of its height, so a weak season has two heteroclinic
      orbits.
    studies: [melnikov]
    published: 0
    tolerance: 1e-10
  appendix_integral:
    statement: ∫ e^(iλu) e^u/(1 + e^u)² du = πλ/sinh πλ, to 10⁻¹⁰ for λ from 0.1 to 4.
    studies: [appendix]
    published: 0
    tolerance: 1e-10

  # Low and high frequency, and the diffusion
  low_frequency_is_lower:
    statement: Under any season of Figure 2, (20) is below (19) (the greatest difference).
    studies: [amplitudes]
    published: 0
    relation: below
  low_frequency_tangent:
    statement: (20) is right to first order for a slow season. At T = 200 and ε = 0.002 it gives the fall to within 1%.
    studies: [slowest]
    published: 1
    tolerance: 0.01
  low_frequency_limit:
    statement: >-
      As printed in the text we used, (20) should hold at low frequency whenever it is positive. At ε = 0.5 and T = 200,
      where ω/a₀ is 0.0016, C would then be within 0.001 of 0.2613.
    studies: [slowest]
    published: 0.2613
    tolerance: 0.001
    correction:
      statement: The limit is c at the season's lowest rate, 0.1931; (20) is only its tangent.
      expected: 0.1931
      tolerance: 0.001
  low_frequency_limit_below_threshold:
    statement: By the same statement, C would be within 0.001 of 0.0363 at ε = 0.8.
    studies: [slowest]
    published: 0.0363
    tolerance: 0.001
    correction:
      statement: The limit is 0 once the lowest rate is at most b.
      expected: 0
      tolerance: 0.001
  high_frequency_is_close:
    statement: (22) is good for every amplitude in Figure 4, within 0.1% of C.
    studies: [fast]
    published: 0.001
    relation: at_most
  high_frequency_correction:
    statement: There the season lowers C by less than a₀²ε²/(12ω²) (the greatest ratio).
    studies: [fast]
    published: 1
    relation: below
  diffusion_near_threshold:
    statement: The diffusion approximation gives the right C near R0 = 1, within 1% up to R0 = 1.3.
    studies: [diffusion]
    published: 0.01
    relation: at_most
  diffusion_far_from_threshold:
    statement: Further out it does not. With no season it is at least 10% low from R0 = 10 on.
    studies: [diffusion]
    published: 0.1
    relation: at_least
