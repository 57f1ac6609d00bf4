// Times the program as a whole process. docs/performance.md gives the results.
#include <algorithm>
#include <array>
#include <cstdio>
#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

#include <fmt/format.h>

namespace {

struct Workload {
  std::string_view name;
  std::string_view arguments;
};

// A name that ends in x10 is the one before it at ten times the size.
constexpr auto workloads = std::to_array<Workload>({
    {"B1", "branch intraguild_refuge.ode --vary tau=0:8 --min-points 200"},
    {"B2", "curves intraguild_refuge.ode --vary k=0:1 --vary tau=0:8 --min-points 400"},
    {"B3", "orbits intraguild_refuge.ode --vary tau=0:1 --mesh 40x4 --min-points 50"},
    {"B4", "orbits mackey_glass.ode --vary tau=0.2:2 --mesh 40x4 --min-points 100"},
    {"B5", "atlas mackey_glass.ode --vary tau=0.2:1.5 --vary beta=1.5:3.5"},
    {"milling", "curves milling.ode --vary rpm=5000:25000 --vary w=0:10"},
    {"mathieu", "curves mathieu.ode --vary delta=-1:5 --vary b=-1:1"},
    {"proof", "branch intraguild_refuge.ode --vary tau=0:8 --prove"},
    {"proof-x10", "branch intraguild_refuge.ode --vary tau=0:80 --prove"},
    {"loop", "branch loop_3.ode --vary g=0.5:2 --prove"},
    {"loop-x10", "branch loop_30.ode --vary g=0.5:2 --prove"},
    {"network", "branch network_8.ode --vary g=0.1:0.4 --prove"},
    {"claims", "validate claims_10.toml"},
    {"claims-x10", "validate claims_100.toml"},
    {"S1", "simulate mackey_glass.ode --set tau=1.2 --init x=0.5 --until 9999.6 --dt 10"},
    {"S2", "sweep mackey_glass.ode --vary tau=1:3"},
    {"S3", "sweep intraguild_refuge.ode --vary tau=0:8"},
    {"stiff", "simulate oregonator.ode --until 3000"},
    {"stiff-grid", "simulate hutchinson_2000.ode --set a=2 --init u1=0.5 --until 20"},
    {"points", "branch intraguild_refuge.ode --vary tau=0:8 --min-points 2000"},
    {"points-x10", "branch intraguild_refuge.ode --vary tau=0:8 --min-points 20000"},
    {"delay", "roots mackey_glass.ode --set tau=200 --right-of 0"},
    {"delay-x10", "roots mackey_glass.ode --set tau=2000 --right-of 0"},
    {"mesh", "orbits mackey_glass.ode --vary tau=0.2:2 --mesh 40x4"},
    {"mesh-x10", "orbits mackey_glass.ode --vary tau=0.2:2 --mesh 400x4"},
    {"time", "simulate mackey_glass.ode --set tau=2 --init x=0.5 --until 1000"},
    {"time-x10", "simulate mackey_glass.ode --set tau=2 --init x=0.5 --until 10000"},
    {"states", "branch hutchinson_200.ode --vary a=1:3"},
    {"states-x10", "branch hutchinson_2000.ode --vary a=1:3"},
    {"grid", "branch grid_14.ode --vary a=1:2.2"},
    {"grid-x10", "branch grid_45.ode --vary a=1:2.2"},
    {"search", "equilibria chain_20.ode"},
    {"search-x10", "equilibria chain_200.ode"},
    {"chart", "curves intraguild_refuge.ode --vary k=0:1 --vary tau=0:8"},
    {"chart-x10", "curves intraguild_refuge.ode --vary k=0:1 --vary tau=0:80"},
    {"delays", "curves two_neurons.ode --vary a21=0:3 --vary taus=0:10"},
    {"delays-x10", "curves two_neurons.ode --vary a21=0:3 --vary taus=0:100"},
    {"atlas", "atlas intraguild_refuge.ode --vary tau=0:8"},
    {"atlas-x10", "atlas intraguild_refuge.ode --vary tau=0:80"},
    {"sweep", "sweep mackey_glass.ode --vary tau=1:3 --min-points 100"},
    {"sweep-x10", "sweep mackey_glass.ode --vary tau=1:3 --min-points 1000"},
    {"report", "branch intraguild_refuge.ode --vary tau=0:8 --min-points 2000 --out out"},
    {"report-x10", "branch intraguild_refuge.ode --vary tau=0:8 --min-points 20000 --out out"},
    {"second", "orbits sunflower.ode --vary r=20:60 --mesh 40x4"},
    {"second-x10", "orbits sunflower.ode --vary r=20:60 --mesh 400x4"},
    {"gamma", "curves gamma_4.ode --vary r=0.2:4 --vary m=0.2:4"},
    {"gamma-x10", "curves gamma_40.ode --vary r=0.2:4 --vary m=0.2:4"},
    {"integral", "branch waning_immunity.ode --vary L=1:8"},
    {"integral-x10", "branch waning_immunity.ode --vary L=1:80"},
    {"moving", "simulate two_moving_lags.ode --set k1=5 --init u=0.1 --until 1000"},
    {"moving-x10", "simulate two_moving_lags.ode --set k1=5 --init u=0.1 --until 10000"},
    {"forced", "orbits seasonal_blowflies.ode --vary p=10:60 --mesh 40x4"},
    {"forced-x10", "orbits seasonal_blowflies.ode --vary p=10:60 --mesh 400x4"},
    {"lobes", "branch milling.ode --set w=2 --vary rpm=10000:25000"},
    {"lobes-x10", "branch milling.ode --set w=2 --vary rpm=1000:25000"},
    {"grid-100", "branch grid_100.ode --vary a=1:2.2"},
    {"chain-100000", "branch chain_100000.ode --vary a=1:3"},
});

/// Hutchinson's equation with diffusion on a grid of the unit square, with no flux at the edges.
std::string diffusion(int rows, int columns, double d) {
  std::string text = fmt::format("par a=1, d={}\n!c = d*{}^2\n", d, columns);
  for (int row = 0; row < rows; ++row) {
    for (const auto& [first, last] : {std::pair(1, 1), {2, columns - 1}, {columns, columns}}) {
      std::string flux;
      if (row > 0) flux += fmt::format("+u[j-{}]", columns);
      if (row + 1 < rows) flux += fmt::format("+u[j+{}]", columns);
      if (first > 1) flux += "+u[j-1]";
      if (last < columns) flux += "+u[j+1]";
      text += fmt::format("u[{}..{}]' = c*({}-{}*u[j]) - a*delay(u[j],1)*(1+u[j])\n", row * columns + first,
                          row * columns + last, flux.substr(1), std::count(flux.begin(), flux.end(), 'u'));
    }
  }
  return text;
}

/// Neurons that each inhibit all the others after a delay, with unequal weights.
std::string network(int neurons) {
  std::string text = "par g=0.1\n";
  for (int i = 1; i <= neurons; ++i) {
    text += fmt::format("x{0}' = -x{0}", i);
    for (int j = 1; j <= neurons; ++j) text += fmt::format(" - g*{}/10*tanh(x{}(t-1))", 7 + i * j % 7, j);
    text += "\n";
  }
  return text;
}

/// Each asks for a critical delay at other parameters, so that none shares its branch.
std::string claims(int count) {
  std::string text = "format = 1\ncitation = 'None'\nmodel = 'mackey_glass.ode'\n";
  for (int k = 0; k < count; ++k) {
    text += fmt::format(
        "[[claim]]\nsource = 'None'\nquantity = 'critical_value'\nvary = 'tau'\nrange = [0, 2]\n"
        "set = {{ beta = {} }}\nprinted = '0.47'\n",
        2 + 1.0 * k / count);
  }
  return text;
}

/// Moves to a folder that holds the shipped models, and those that differ only in size.
void prepare_models() {
  const std::filesystem::path folder = HOPFLINE_SCRATCH;
  std::filesystem::remove_all(folder);
  std::filesystem::copy(HOPFLINE_MODELS, folder);
  std::filesystem::current_path(folder);
  for (const int side : {14, 45, 100})
    std::ofstream(fmt::format("grid_{}.ode", side)) << diffusion(side, side, 0.05);
  for (const int cells : {20, 200, 100'000})
    std::ofstream(fmt::format("chain_{}.ode", cells)) << diffusion(1, cells, 0.01);
  for (const int states : {3, 30}) {
    std::ofstream(fmt::format("loop_{}.ode", states))
        << fmt::format("par g=1\nx1' = -x1 - g*tanh(x{0}(t-3))\nx[2..{0}]' = {0}*(x[j-1] - x[j])\n", states);
  }
  std::ofstream("network_8.ode") << network(8);
  for (const int count : {10, 100}) std::ofstream(fmt::format("claims_{}.toml", count)) << claims(count);
  for (const int shape : {4, 40}) {
    std::ofstream(fmt::format("gamma_{}.ode", shape))
        << fmt::format("par r=1, m=1\ninit x=1\nx' = r*x*(1 - gamma_delay(x, m, {}))\n", shape);
  }
}

struct Cost {
  double seconds = 0;
  double megabytes = 0;
};

Cost run_once(const Workload& workload) {
  std::vector<std::string> words = {HOPFLINE_PROGRAM};
  std::istringstream stream(std::string(workload.arguments) + " --threads 1 --json");
  for (std::string word; stream >> word;) words.push_back(word);
  std::vector<char*> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });

  const pid_t child = fork();
  if (child == 0) {
    const int nowhere = open("/dev/null", O_WRONLY);
    if (dup2(nowhere, STDOUT_FILENO) >= 0 && dup2(nowhere, STDERR_FILENO) >= 0)
      execv(pointers[0], pointers.data());
    _exit(127);
  }
  int status = 0;
  rusage usage{};
  if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0)
    throw std::runtime_error(fmt::format("{} failed: {}", workload.name, workload.arguments));
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  return {seconds(usage.ru_utime) + seconds(usage.ru_stime), static_cast<double>(usage.ru_maxrss) / 1024};
}

/// The median of as many runs as fit in two seconds.
Cost measure(const Workload& workload) {
  std::vector<Cost> costs;
  for (double total = 0; total < 2 && costs.size() < 101; total += costs.back().seconds)
    costs.push_back(run_once(workload));
  std::sort(costs.begin(), costs.end(), [](Cost a, Cost b) { return a.seconds < b.seconds; });
  return costs[costs.size() / 2];
}

void run(const std::vector<std::string_view>& wanted) {
  for (const std::string_view name : wanted) {
    if (std::any_of(workloads.begin(), workloads.end(),
                    [&](const Workload& workload) { return workload.name == name; }))
      continue;
    throw std::runtime_error(fmt::format("unknown workload '{}'; with no argument, all are run", name));
  }
  prepare_models();
  fmt::print("{:<14}{:>10}{:>8}  arguments (with --threads 1 --json)\n", "workload", "CPU ms", "MB");
  for (const Workload& workload : workloads) {
    if (!wanted.empty() && std::find(wanted.begin(), wanted.end(), workload.name) == wanted.end()) continue;
    const Cost cost = measure(workload);
    fmt::print("{:<14}{:>10.1f}{:>8.1f}  {}\n", workload.name, 1e3 * cost.seconds, cost.megabytes,
               workload.arguments);
    std::fflush(stdout);
  }
}

}  // namespace

int main(int count, char** arguments) {
  try {
    run({arguments + 1, arguments + count});
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
