// Times the program as a whole process. docs/performance.md gives the results.
#include <algorithm>
#include <array>
#include <cstdio>
#include <fcntl.h>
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

constexpr std::array<Workload, 25> workloads = {{
    {"B1", "branch intraguild_refuge.ode --vary tau=0:8 --min-points 200"},
    {"B2", "curves intraguild_refuge.ode --vary k=0:1 --vary tau=0:8 --min-points 400"},
    {"B3", "orbits intraguild_refuge.ode --vary tau=0:1 --mesh 40x4 --min-points 50"},
    {"B4", "orbits mackey_glass.ode --vary tau=0.2:2 --mesh 40x4 --min-points 100"},
    {"B5", "atlas mackey_glass.ode --vary tau=0.2:1.5 --vary beta=1.5:3.5"},
    {"milling", "curves milling.ode --vary rpm=5000:25000 --vary w=0:10"},
    {"mathieu", "curves mathieu.ode --vary delta=-1:5 --vary b=-1:1"},
    {"proof", "branch intraguild_refuge.ode --vary tau=0:8 --prove"},
    {"proof-x10", "branch intraguild_refuge.ode --vary tau=0:80 --prove"},
    {"S1", "simulate mackey_glass.ode --set tau=1.2 --init x=0.5 --until 9999.6 --dt 10"},
    {"S2", "sweep mackey_glass.ode --vary tau=1:3"},
    {"S3", "sweep intraguild_refuge.ode --vary tau=0:8"},
    {"stiff", "simulate oregonator.ode --until 3000"},
    {"stiff-grid", "simulate hutchinson_2000.ode --set a=2 --init u1=0.5 --until 20"},
    {"trough", "orbits hutchinson.ode --vary r=1:7"},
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
}};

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
    if (chdir(HOPFLINE_MODELS) == 0 && dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO) >= 0)
      execv(pointers[0], pointers.data());
    _exit(127);
  }
  int status = 0;
  rusage usage{};
  if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0)
    throw std::runtime_error(fmt::format("{} failed", workload.name));
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  return {seconds(usage.ru_utime) + seconds(usage.ru_stime), static_cast<double>(usage.ru_maxrss) / 1024};
}

/// The median of as many runs as fit in two seconds, and of at least three.
Cost measure(const Workload& workload) {
  std::vector<Cost> costs;
  for (double total = 0; costs.size() < 3 || (total < 2 && costs.size() < 101); total += costs.back().seconds)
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
  fmt::print("{:<12}{:>10}{:>8}  arguments (with --threads 1 --json)\n", "workload", "CPU ms", "MB");
  for (const Workload& workload : workloads) {
    if (!wanted.empty() && std::find(wanted.begin(), wanted.end(), workload.name) == wanted.end()) continue;
    const Cost cost = measure(workload);
    fmt::print("{:<12}{:>10.1f}{:>8.1f}  {}\n", workload.name, 1e3 * cost.seconds, cost.megabytes,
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
