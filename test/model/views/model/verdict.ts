/** Collects the reasons for which a request must be refused, or may be, each with the statuses that fit it. */
export class Verdict {
  reasons = [];

  must(about, ...statuses) {
    this.reasons.push({ about, statuses, isBinding: true });
  }

  /** The request is ambiguous. If it is taken all the same, it must store what the model says. */
  may(about, ...statuses) {
    this.reasons.push({ about, statuses, isBinding: false });
  }

  get binding() {
    return this.reasons.find(({ isBinding }) => isBinding);
  }

  allows(status) {
    return this.reasons.some(({ statuses }) => statuses.includes(status));
  }
}
