import { fileError } from '../errors.ts';
import { decodeEntities, quote } from '../text.ts';

/**
 * FSL's atlas descriptions. A probabilistic atlas numbers its volumes from 0, and its summary image holds that index
 * plus one; a label atlas holds the index itself. AAL's XML, with the index and the name as elements, is read too.
 */
export function xmlLabels(name: string, xml: string): [number, string][] {
  const text = xml.replace(/<!--[^]*?(-->|$)/g, '');
  const inside = (tag: string, source: string): string | undefined =>
    new RegExp(`<${tag}>([^<]*)</${tag}>`, 'i').exec(source)?.[1].trim();
  const labels = text.split(/<label(?=[\s>])/i).slice(1);
  if (labels.length === 0)
    throw fileError(name, "this XML has no <label> elements. Give FSL's atlas file, or a table of numbers and names.");
  const type = inside('type', text) ?? '';
  // Some of FSL's own files spell it "Probabalistic".
  const offset = /^(probab|statistic)/i.test(type) ? 1 : 0;
  return labels.map((label) => {
    const attribute = /^[^>]*\sindex\s*=\s*["'](\d+)["']/.exec(label)?.[1];
    if (attribute && !offset && !/^label/i.test(type))
      throw fileError(
        name,
        'its header does not say whether the atlas is Label or Probabilistic, which decides what the indices mean. Add its <type>.',
      );
    const index = attribute ?? inside('index', label) ?? '';
    const region = inside('name', label) ?? /^[^>]*[^/>]>([^<]*)<\/label/i.exec(label)?.[1].trim();
    if (!/^\d{1,9}$/.test(index) || !region)
      throw fileError(name, `${quote(`<label${label.trimEnd()}`)} needs an index and a name. Correct or remove it.`);
    return [Number(index) + (attribute ? offset : 0), decodeEntities(region).replace(/\s+/g, ' ')];
  });
}
