// Stands in for navigator.serial. The test's `usbExchange` is the cable.
(() => {
  const lost = () => new DOMException("The device has been lost.", "NetworkError");
  const bench = (window.bench = { picks: true, isInUse: false, isGranted: true, signals: [] });
  const serial = new EventTarget();
  let [port, portNumber, outgoing] = [null, null, []];

  class Port extends EventTarget {
    readable = null;
    writable = null;
    isAllowed = false;

    getInfo() {
      return { usbVendorId: 0x2e8a, usbProductId: 5 };
    }

    async open() {
      if (this.isOpen) throw new DOMException("The port is already open.", "InvalidStateError");
      if (bench.isInUse || port !== this) {
        throw new DOMException("Failed to open serial port.", "NetworkError");
      }
      this.isOpen = true;
      this.newReadable();
      this.writable = new WritableStream({
        write: (data) => {
          if (port !== this) throw lost();
          outgoing.push(...data);
        },
      });
    }

    newReadable() {
      this.readable = new ReadableStream({
        start: (controller) => (this.controller = controller),
        cancel: () => this.newReadable(),
      });
    }

    async setSignals(signals) {
      bench.signals.push(signals);
    }

    async close() {
      if (this.readable?.locked || this.writable?.locked) throw new TypeError("A stream is locked");
      this.isOpen = false;
      this.readable = this.writable = null;
    }

    vanish() {
      if (this.readable) this.controller.error(lost());
      this.readable = null;
    }
  }

  serial.getPorts = async () => (port?.isAllowed ? [port] : []);
  serial.requestPort = async () => {
    if (!navigator.userActivation.isActive) throw new DOMException("No click", "SecurityError");
    if (!bench.picks || !port) throw new DOMException("No port selected.", "NotFoundError");
    port.isAllowed = bench.wasPicked = true;
    return port;
  };
  Object.defineProperty(navigator, "serial", { value: serial });

  /** A board that resets, or is plugged in anew, is another port. */
  function become(number) {
    port?.vanish();
    [port, portNumber, outgoing] = [number === null ? null : new Port(), number, []];
    if (port) port.isAllowed = Boolean(bench.wasPicked && bench.isGranted);
    serial.dispatchEvent(new Event(port?.isAllowed ? "connect" : "disconnect"));
  }

  addEventListener("load", async () => {
    for (;;) {
      const [number, incoming] = await window.usbExchange(outgoing.splice(0));
      if (number !== portNumber) become(number);
      if (incoming.length && port?.readable) port.controller.enqueue(new Uint8Array(incoming));
      if (!incoming.length) await new Promise((resolve) => setTimeout(resolve, 2));
    }
  });
})();
