// How numbers and names are spelled.

export function grouped(number: number): string {
  return number.toLocaleString('en-US');
}

export function snakeCase(name: string): string {
  return name.replace(/(?<=.)[A-Z]/g, '_$&').toLowerCase();
}
