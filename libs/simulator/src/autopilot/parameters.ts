import { InputError } from '@picket/contracts';
import { common, type Message, type Outgoing } from '@picket/mavlink';

const { REAL32 } = common.MavParamType;
const word = Buffer.alloc(4);

export type ParameterTable = Readonly<Record<string, readonly [type: number, value: number]>>;

/** The parameters that the simulator acts on, and the protocol that reads and sets them. */
export class Parameters {
  private revision = 0;
  private readonly values = new Map<string, number>();
  private readonly names: readonly string[];

  /** With `bytewise`, an integer travels as its bytes in the float field, and a set must name the right type. */
  constructor(
    private readonly table: ParameterTable,
    private readonly bytewise: boolean,
    given: Readonly<Record<string, number>> = {},
  ) {
    this.names = Object.keys(table);
    for (const [name, [, value]] of Object.entries(table)) this.values.set(name, value);
    for (const [name, value] of Object.entries(given)) {
      if (!this.values.has(name))
        throw new InputError(`The simulated autopilot has no parameter ${name}.`, 'parameters');
      this.values.set(name, value);
    }
  }

  get(name: string): number {
    const value = this.values.get(name);
    if (value === undefined) throw new RangeError(`No parameter ${name}.`);
    return value;
  }

  set(name: string, value: number): void {
    this.values.set(name, value);
    this.revision++;
  }

  /** A speed or an acceleration, kept above zero so that every manoeuvre ends. */
  rate(name: string, unit = 1): number {
    return Math.max(0.1, this.get(name) * unit);
  }

  /** Something that is worked out from the values, anew after each change. */
  derive<Derived>(workOut: (parameters: Parameters) => Derived): () => Derived {
    let [derived, revision] = [workOut(this), this.revision];
    return () => {
      if (revision !== this.revision) [derived, revision] = [workOut(this), this.revision];
      return derived;
    };
  }

  /** Both autopilots meet an unknown name with silence. */
  answer(message: Message<'PARAM_REQUEST_LIST' | 'PARAM_REQUEST_READ' | 'PARAM_SET'>): Outgoing[] {
    if (message.name === 'PARAM_REQUEST_LIST') return this.names.map((name) => this.report(name));
    const byIndex = message.name === 'PARAM_REQUEST_READ' && message.paramIndex >= 0;
    const name = byIndex ? this.names[message.paramIndex] : message.paramId;
    if (name === undefined || !this.values.has(name)) return [];
    if (message.name === 'PARAM_SET') {
      const [type] = this.table[name]!;
      if (this.bytewise && message.paramType !== type) return [];
      const value = this.fromWire(type, message.paramValue);
      if (Number.isFinite(value)) this.set(name, value);
    }
    return [this.report(name)];
  }

  private fromWire(type: number, value: number): number {
    if (type === REAL32) return value;
    if (!this.bytewise) return Math.trunc(value);
    word.writeFloatLE(value);
    return word.readInt32LE();
  }

  private report(name: string): Outgoing {
    const [paramType] = this.table[name]!;
    let paramValue = this.get(name);
    if (this.bytewise && paramType !== REAL32) {
      word.writeInt32LE(paramValue);
      paramValue = word.readFloatLE();
    }
    const place = { paramIndex: this.names.indexOf(name), paramCount: this.names.length };
    return { name: 'PARAM_VALUE', paramId: name, paramValue, paramType, ...place };
  }
}
