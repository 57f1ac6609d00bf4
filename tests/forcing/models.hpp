#pragma once

#include "support.hpp"

namespace hopfline::test {

/// z′ = (m + i(w + nu)) z − |z|² z + F exp(iwt). In a frame that turns with the forcing it is autonomous, so
/// a response with |z|² = r has r ((m − r)² + nu²) = F². It folds where (m − r)(m − 3r) + nu² = 0.
inline Model driven_circle() {
  return Model::parse(
      "par m=1, nu=0.2, F=0.6, w=2\ninit x=1\nr=x^2+y^2\n"
      "x'=(m-r)*x-(w+nu)*y+F*cos(w*t)\ny'=(m-r)*y+(w+nu)*x+F*sin(w*t)");
}

/// z′ = (m + i) z − |z|² z + e conj(z) exp(2it), forced with the period π. Zero doubles its period at m = −e,
/// into the stable solution √(m + e) exp(it).
inline Model pumped_circle() {
  return Model::parse(
      "par m=-0.5, e=0.3\nr=x^2+y^2\n"
      "x'=(m-r)*x-y+e*(x*cos(2*t)+y*sin(2*t))\ny'=(m-r)*y+x+e*(x*sin(2*t)-y*cos(2*t))");
}

}  // namespace hopfline::test
