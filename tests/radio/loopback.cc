// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver whose air is a file of cf32 samples. It has the antennas, gains, rates and
// queues of a real radio, as the SoapySDR drivers of those radios have them, and their bad habits:
// - It sends in real time, whole buffers only, and zeros when it has none.
// - Whatever is still queued when the stream closes is lost.
// - Transfers are partial, and time out. With gain control off, the gain is the lowest.
//
// Arguments:
//   path      the air
//   model     hackrf, rtlsdr, pluto or lime
//   overflow  the sample at which reading skips some
//   fail      setup: no stream can be made; activate: it does not start;
//             again: only the first one can be made; unplug: reading ends with the file
// What was set, and each event, is written to the path with ".log" appended.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdio>
#include <deque>
#include <fstream>
#include <thread>

namespace {

using sample = std::complex<float>;
using clock = std::chrono::steady_clock;
using names = std::vector<std::string>;

struct model {
    names antennas[2];         // to transmit, and to receive
    SoapySDR::Range gains[2];  // likewise
    SoapySDR::RangeList rates; // HackRF's are whole megahertz
    SoapySDR::Range frequencies;
    size_t buffer;    // samples that leave together
    size_t queued;    // buffers that the driver holds
    size_t in_flight; // buffers behind those, which start as zeros
};

model model_named(const std::string& name)
{
    if (name == "hackrf") {
        SoapySDR::RangeList rates;
        for (int megahertz = 1; megahertz <= 20; ++megahertz)
            rates.emplace_back(1e6 * megahertz, 1e6 * megahertz);
        return { { { "TX/RX" }, { "TX/RX" } },
                 { { 0, 61 }, { 0, 116 } },
                 rates,
                 { 0, 7.25e9 },
                 131072,
                 15,
                 4 };
    }
    if (name == "rtlsdr")
        return { { {}, { "RX" } },
                 { { 0, 0 }, { 0, 49.6 } },
                 { { 225001, 300e3 }, { 900001, 3.2e6 } },
                 { 24e6, 1764e6 },
                 131072,
                 15,
                 0 };
    if (name == "pluto")
        return { { { "A" }, { "A_BALANCED" } },
                 { { 0, 89 }, { 0, 73 } },
                 { { 25e6 / 384, 61.44e6 } },
                 { 70e6, 6e9 },
                 4096,
                 4,
                 0 };
    if (name == "lime")
        return { { { "NONE", "BAND1", "BAND2" }, { "NONE", "LNAH", "LNAL", "LNAW", "LB1", "LB2" } },
                 { { -12, 64 }, { -12, 61 } },
                 { { 100e3, 61.44e6 } },
                 { 100e3, 3.8e9 },
                 1020,
                 4112,
                 0 };
    throw std::runtime_error("no such model");
}

constexpr size_t overflow_samples = 7001;

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(SoapySDR::Kwargs args)
        : d_path(args["path"]), d_name(args["model"]), d_fail(args["fail"]),
          d_model(model_named(d_name)),
          d_overflow(args.count("overflow") ? std::stoul(args["overflow"]) : SIZE_MAX)
    {
    }

    size_t getNumChannels(int direction) const override
    {
        return !d_model.antennas[direction].empty();
    }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return d_model.rates; }
    void setSampleRate(int, size_t, double rate) override
    {
        // A clock that is divided down does not give every rate. This one is coarser than any.
        note("rate", d_rate = d_name == "lime" ? 61.44e6 / std::round(61.44e6 / rate) : rate);
    }
    double getSampleRate(int, size_t) const override { return d_rate; }

    SoapySDR::RangeList getFrequencyRange(int, size_t) const override
    {
        return { d_model.frequencies };
    }
    void setFrequency(int, size_t, double frequency, const SoapySDR::Kwargs&) override
    {
        note("frequency", frequency);
    }

    SoapySDR::Range getGainRange(int direction, size_t) const override
    {
        return d_model.gains[direction];
    }
    void setGain(int, size_t, double gain) override { note("gain", d_gain = gain); }
    double getGain(int, size_t) const override { return d_gain; }
    bool hasGainMode(int direction, size_t) const override
    {
        return direction == SOAPY_SDR_RX && (d_name == "rtlsdr" || d_name == "pluto");
    }
    void setGainMode(int, size_t, bool automatic) override
    {
        note("agc", automatic);
        d_gain = 0;
    }

    names listAntennas(int direction, size_t) const override { return d_model.antennas[direction]; }
    void setAntenna(int, size_t, const std::string&) override { note("antenna", 1); }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        std::puts("Drivers print to standard output.");
        if (d_fail == "setup" || (d_fail == "again" && d_streams++))
            throw std::runtime_error("Unable to create buffer!");
        d_transmit = direction == SOAPY_SDR_TX;
        d_file.open(d_path, std::ios::binary | (d_transmit ? std::ios::out : std::ios::in));
        d_queue.clear();
        d_flight.assign(d_model.in_flight * d_model.buffer, 0);
        d_position = d_calls = d_sent = 0;
        d_in_burst = false;
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override
    {
        d_start = clock::now();
        note("on", 1);
        if (d_fail == "activate" && d_name == "hackrf") {
            SoapySDR::log(SOAPY_SDR_ERROR, "hackrf_start_tx() failed -- Resource busy");
            SoapySDR::log(SOAPY_SDR_ERROR, "Activate TX Stream Failed.");
        }
        return d_fail == "activate" ? SOAPY_SDR_STREAM_ERROR : 0;
    }
    int deactivateStream(SoapySDR::Stream*, int, long long) override
    {
        if (d_transmit)
            send_what_is_due();
        rest(100); // time for another Ctrl-C
        note("on", 0);
        return 0;
    }
    void closeStream(SoapySDR::Stream*) override { d_file.close(); }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return d_model.buffer; }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long,
                    long timeout_us) override
    {
        if (d_fail == "activate") {
            rest(10);
            return SOAPY_SDR_STREAM_ERROR;
        }
        // gr-soapy takes a timeout at a tagged burst's first sample for a broken burst.
        if (d_in_burst && times_out())
            return SOAPY_SDR_TIMEOUT;
        const size_t size = d_model.buffer, capacity = d_model.queued * size;
        const size_t taken = d_name == "hackrf" ? std::min(count, size) : part_of(count);
        const auto* samples = static_cast<const sample*>(buffers[0]);
        // A HackRF fills its open buffer first, and forgets that if it then finds no other.
        const size_t early = d_name == "hackrf" ? std::min(taken, -d_queue.size() % size) : 0;
        d_queue.insert(d_queue.end(), samples, samples + early);
        const auto deadline = clock::now() + std::chrono::microseconds(timeout_us);
        for (send_what_is_due(); d_queue.size() + taken - early > capacity; send_what_is_due()) {
            if (clock::now() > deadline)
                return SOAPY_SDR_TIMEOUT;
            rest(2);
        }
        d_queue.insert(d_queue.end(), samples + early, samples + taken);
        d_position += taken;
        d_in_burst = !(flags & SOAPY_SDR_END_BURST) || taken < count;
        if (!d_in_burst)
            note("end_burst", d_position);
        return taken;
    }

    // It reads the file as fast as it is asked to, and then gives zeros slowly.
    int readStream(
        SoapySDR::Stream*, void* const* buffers, size_t count, int&, long long&, long) override
    {
        if (d_fail == "activate")
            return SOAPY_SDR_STREAM_ERROR;
        if (times_out())
            return SOAPY_SDR_TIMEOUT;
        if (d_position >= d_overflow) {
            note("overflow", d_position);
            d_overflow = SIZE_MAX;
            d_file.ignore(overflow_samples * sizeof(sample));
            return SOAPY_SDR_OVERFLOW;
        }
        count = part_of(count);
        d_file.read(static_cast<char*>(buffers[0]), count * sizeof(sample));
        if (const size_t given = d_file.gcount() / sizeof(sample)) {
            d_position += given;
            return given;
        }
        rest(1 + 1e3 * count / d_rate);
        std::fill_n(static_cast<sample*>(buffers[0]), count, 0);
        return d_fail == "unplug" ? SOAPY_SDR_TIMEOUT : count;
    }

private:
    static void rest(long ms) { std::this_thread::sleep_for(std::chrono::milliseconds(ms)); }

    static void move(std::deque<sample>& from, size_t count, std::vector<sample>& to)
    {
        to.assign(from.begin(), from.begin() + count);
        from.erase(from.begin(), from.begin() + count);
    }

    void send_what_is_due()
    {
        const double due = std::chrono::duration<double>(clock::now() - d_start).count() * d_rate;
        for (const size_t size = d_model.buffer; d_sent + size <= due; d_sent += size) {
            std::vector<sample> buffer(size);
            if (d_queue.size() >= size)
                move(d_queue, size, buffer);
            d_flight.insert(d_flight.end(), buffer.begin(), buffer.end());
            move(d_flight, size, buffer);
            d_file.write(reinterpret_cast<const char*>(buffer.data()),
                         buffer.size() * sizeof(sample));
        }
    }

    void note(const char* name, double value)
    {
        std::ofstream(d_path + ".log", std::ios::app) << name << ' ' << std::fixed << value << '\n';
    }

    size_t part_of(size_t count) const { return std::min(count, 1 + d_calls * 769 % 4000); }

    bool times_out()
    {
        if (++d_calls % 397 != 0)
            return false;
        note("timeout", d_position);
        return true;
    }

    std::string d_path, d_name, d_fail;
    model d_model;
    std::fstream d_file;
    std::deque<sample> d_queue, d_flight;
    clock::time_point d_start;
    size_t d_overflow;
    size_t d_position = 0, d_calls = 0, d_sent = 0, d_streams = 0;
    double d_rate = 1e6, d_gain = 0;
    bool d_transmit = false, d_in_burst = false;
};

const SoapySDR::Registry registration(
    "jscc_loopback",
    [](const SoapySDR::Kwargs& args) { return SoapySDR::KwargsList(args.count("path"), args); },
    [](const SoapySDR::Kwargs& args) -> SoapySDR::Device* {
        if (args.count("path") == 0)
            throw std::runtime_error("no path");
        return new loopback(args);
    },
    SOAPY_SDR_ABI_VERSION);

} // namespace
