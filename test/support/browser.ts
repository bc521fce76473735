import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

export const DESKTOP = { width: 1280, height: 800 };
export const PHONE_SCREEN = { width: 375, height: 740 };

/** Runs Debian's Chromium for this file's tests. Returns the function that opens an address in a new profile. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser.close());

  return async (address, options) => {
    const context = await browser.newContext({
      viewport: DESKTOP,
      locale: 'en-US',
      timezoneId: 'America/Los_Angeles',
      ...options,
    });
    context.setDefaultTimeout(20_000);
    const faults = [];
    await context.route(
      ({ hostname }) => hostname !== '127.0.0.1',
      (route) => {
        faults.push(`It needs the internet: ${route.request().url()}`);
        return route.abort();
      },
    );
    const page = await context.newPage();
    page.on('pageerror', ({ message }) => faults.push(message));
    page.on(
      'console',
      (line) => /Content Security Policy|Trusted/.test(line.text()) && faults.push(line.text()),
    );
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(address);
    return withShortcuts(page);
  };
}

/** Gives the function that opens a page of the console, signed in with a client's key. */
export function useConsole(open) {
  return async ({ url, key }, path, options) => {
    const page = await open(`${url}/#key=${key}`, options);
    await page.goto(`${url}/#${path}`);
    return page;
  };
}

function withShortcuts(page) {
  /** The open dialog if there is one, since the rest is out of reach then. */
  const front = () => page.locator('body:not(:has([role=dialog])), [role=dialog]').last();
  const field = (label) => front().getByLabel(label, { exact: true }).first();
  return Object.assign(page, {
    field,
    press: (name) => front().getByRole('button', { name, exact: true }).first().click(),
    follow: (name) => front().getByRole('link', { name }).first().click(),
    shows: (text) => expect.poll(() => page.locator('body').innerText()).toMatch(text),
    titles: () => page.locator('main tbody td.title').allInnerTexts(),
    /** Picks an entry of the menu that a button opens. */
    async choose(menu, entry) {
      await page.press(menu);
      await page.getByRole('menu').getByText(entry, { exact: true }).click();
    },
    /** `value` is typed, or is a function that gives it some other way. */
    async addFilter(name, condition, value) {
      await page.press('Filter');
      await field('Field').selectOption(name);
      await field('Condition').selectOption(condition);
      if (value) await (typeof value === 'function' ? value() : field('Value').fill(value));
      await page.press('Add filter');
      await page.getByRole('dialog').waitFor({ state: 'detached' });
    },
    /** Runs a step that has to ask about unsaved input, and answers. */
    async whenAsked(answer, step) {
      const asking = page.waitForEvent('dialog').then((question) => question[answer]());
      await Promise.all([asking, step()]);
    },
    /** What a screen reader says of a field after its name: the hint or the error. */
    noteOn: async (label) =>
      page.locator(`[id="${await field(label).getAttribute('aria-describedby')}"]`).innerText(),
    async fillIn(values) {
      for (const [label, value] of Object.entries(values)) await field(label).fill(value);
    },
    async pick(label, typed, option) {
      await field(label).fill(typed);
      await page.getByRole('option', { name: option }).first().click();
    },
    /** Checks accessibility and width. With SCREENSHOTS set to a folder, it also saves a picture there. */
    async inspect(name) {
      await page.evaluate(() => Promise.allSettled(document.getAnimations().map(({ finished }) => finished)));
      const folder = process.env.SCREENSHOTS;
      if (folder) {
        mkdirSync(folder, { recursive: true });
        await page.screenshot({ path: `${folder}/${page.viewportSize().width}-${name}.png` });
      }
      if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
      // A focus guard passes the focus on at once, which axe cannot know.
      const { violations } = await page.evaluate(() =>
        window.axe.run({ exclude: '[data-base-ui-focus-guard]' }, { preload: false }),
      );
      expect
        .soft(
          violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
          name,
        )
        .toEqual([]);
      expect
        .soft(await page.evaluate(() => document.documentElement.scrollWidth), name)
        .toBeLessThanOrEqual(page.viewportSize().width);
    },
  });
}
