"""The measure `ns3`, which checks any plan in the ns-3 packet simulator.

Read the files in this order::

    measure     The measure itself, which converts packet counts to delivery ratios.
    mesh        Converts a plan to the sites, radios and hops to simulate.
    hearing     Computes the received power between every two link ends.
    simulation  Runs the driver, and defines its input and output.
    driver.cc   The C++ program that runs in ns-3.
    build       Compiles the driver and caches it.
    calibrate   A script that measures the capacity and required SINR of 802.11 rates.
"""

from chanassign import Register, hookimpl
from chanassign_ns3.measure import Ns3


@hookimpl
def chanassign_measures(register: Register) -> None:
    """Register the measure."""
    register("ns3", Ns3)
